// The lower half of a unit: it moves bytes between its rings and a line, and derives the output lines.
import type { Clock } from '../base/clock.ts';
import { SIGNALS_LOW, describeFormat, same, type Format, type ModemStatus, type Signals } from '../base/serial.ts';
import type { TraceObserver } from '../base/trace.ts';
import type { Line } from '../lines/line.ts';
import { OUTPUT_GATES, type OutputLines, type UnitConfig } from './config.ts';
import { countChanges, countMarks, newCounters, type Counters } from './counters.ts';
import { Receiver } from './receiver.ts';
import { HANDSHAKES, type Handshake } from './termio.ts';
import { Transmitter } from './transmitter.ts';

const [XON, XOFF] = [0x11, 0x13];
/** An adapter's rate may differ this much from the one asked for, and characters still arrive whole. */
const RATE_TOLERANCE = 0.02;

/** What the upper half wants of the wire. */
export interface Controls {
  /** The lines that the modem's state raises. */
  readonly modemLines: OutputLines;
  /** False leaves the handshake output low, as on a closed port. */
  readonly handshaking: boolean;
  readonly handshake: Handshake;
  /** The handshake output, where no handshake needs it. */
  readonly programRts: boolean;
  readonly break: boolean;
  readonly receiving: boolean;
  readonly ixon: boolean;
  readonly ixoff: boolean;
  readonly ixany: boolean;
}

export const CLOSED_CONTROLS: Controls = {
  modemLines: 'none',
  handshaking: false,
  handshake: HANDSHAKES.none,
  programRts: false,
  break: false,
  receiving: false,
  ixon: false,
  ixoff: false,
  ixany: false,
};

export type HoldCause = 'handshake' | 'xoff' | 'unplugged' | 'line';

export interface WireSnapshot {
  readonly signals: Signals;
  readonly status: ModemStatus;
  /** What the line was given, and what it reads back. */
  readonly askedFormat: Format;
  readonly actualFormat: Format;
  readonly present: boolean;
  readonly handshake: Handshake;
  readonly receiveRing: { readonly length: number; readonly size: number };
  readonly transmitRing: { readonly length: number; readonly size: number };
  /** Why waiting output has not moved, and for how long. */
  readonly outputHold: { readonly cause: HoldCause; readonly forMs: number } | undefined;
  readonly counters: Counters;
}

export class Wire {
  readonly line: Line;
  readonly transmitter: Transmitter;
  readonly counters = newCounters();
  readonly observers = new Set<TraceObserver>();
  readonly #clock: Clock;
  readonly #changed: () => void;
  #config: UnitConfig;
  #receiver: Receiver;
  #controls = CLOSED_CONTROLS;
  #status: ModemStatus;
  #signals = SIGNALS_LOW;
  #hasFormat = false;
  #actualFormat: Format | undefined;
  #present = true;
  #stoppedByXoff = false;
  #sentXoff = false;
  #inputPaused = false;
  #systemHandshake = false;
  /** When output last moved, or began to wait. */
  #progressMs = 0;

  /** `changed` is called after each event of the line or the clock. */
  constructor(line: Line, clock: Clock, config: UnitConfig, changed: () => void) {
    this.line = line;
    this.#clock = clock;
    this.#config = config;
    this.#changed = changed;
    this.#receiver = new Receiver(config.receiveRingBytes);
    this.#status = { ...line.status(), ...config.forcedStatus };
    const event = (): void => this.#afterEvent();
    this.transmitter = new Transmitter(line, clock, (bytes) => this.#sent(bytes), event);
    line.attach({
      received: (bytes, marks) => this.#receive(bytes, marks),
      statusChanged: (status) => this.#setStatus(status),
      outputProgressed: event,
      formatApplied: (actual) => this.#checkFormat(actual),
      presenceChanged: (present) => {
        this.#present = present;
        event();
      },
      lost: (direction, count, reason) => {
        if (direction === 'rx') this.#receiver.markGap();
        this.reportLoss(direction, count, reason);
      },
      notice: (notice) => this.#trace({ kind: 'notice', notice }),
    });
    this.configure(config);
  }

  get config(): UnitConfig {
    return this.#config;
  }

  get receiver(): Receiver {
    return this.#receiver;
  }

  get status(): ModemStatus {
    return this.#status;
  }

  get controls(): Controls {
    return this.#controls;
  }

  /** How long waiting output has not moved. */
  get stalledMs(): number {
    return this.#clock.now() - this.#progressMs;
  }

  configure(config: UnitConfig): void {
    this.#config = config;
    if (this.#receiver.size !== config.receiveRingBytes && this.#receiver.length === 0) {
      this.#receiver = Object.assign(new Receiver(config.receiveRingBytes), { total: this.#receiver.total });
    }
    this.transmitter.leastGuardMs = config.guardMs;
    this.line.setLowLatency?.(config.lowLatency);
    this.#status = { ...this.line.status(), ...config.forcedStatus };
  }

  setControls(controls: Controls): void {
    const before = this.#controls;
    this.#controls = controls;
    if (controls.receiving && !before.receiving) this.#receiver.clear();
    if (before.break && !controls.break) this.transmitter.markBusy();
    if (!controls.ixon) this.#stoppedByXoff = false;
    this.update();
  }

  setFormat(asked: Format): void {
    const format = { ...asked, baud: this.#config.lockedBaud ?? asked.baud };
    if (this.#hasFormat && same(format, this.transmitter.format)) return;
    this.#hasFormat = true;
    this.transmitter.format = format;
    this.#trace({ kind: 'format', format });
    this.line.setFormat(format);
  }

  /** Queues what there is room for, and returns how many bytes that was. */
  write(bytes: Uint8Array): number {
    if (this.transmitter.length === 0) this.#progressMs = this.#clock.now();
    const count = this.transmitter.push(bytes);
    this.update();
    return count;
  }

  discardOutput(reason: string, alsoLost = 0): void {
    this.#stoppedByXoff = false;
    this.reportLoss('tx', this.transmitter.discard() + alsoLost, reason);
    this.update();
  }

  reportLoss(direction: 'tx' | 'rx', count: number, reason: string): void {
    if (count === 0) return;
    this.counters[direction === 'tx' ? 'lostSent' : 'lostReceived'] += count;
    this.#trace({ kind: 'loss', direction, count, reason });
  }

  /** Brings the line into step with the rings and the controls. Everything else changes state and calls this. */
  update(): void {
    const { transmitter, line } = this;
    const { handshake, ixon, ixoff } = this.#controls;
    const wantsXoff = ixoff && this.#receiver.wantsXoff;
    if (wantsXoff !== this.#sentXoff) transmitter.urgentByte = wantsXoff ? XOFF : XON;
    this.#sentXoff = wantsXoff;
    const systemHandshake = this.#systemHandshakeFits;
    if (systemHandshake !== this.#systemHandshake) line.setOutputHandshake?.((this.#systemHandshake = systemHandshake));
    const signals = this.#deriveSignals();
    if (!same(signals, this.#signals)) {
      this.#trace({ kind: 'signals', signals });
      line.setSignals((this.#signals = signals));
    }
    const gates = {
      handshake: handshake.gatesOutput || ixon,
      hardwareStop: this.#isStopped,
      xoff: this.#stoppedByXoff,
    };
    const hadOutput = transmitter.length > 0;
    transmitter.pump(gates);
    // Half duplex lowers its line only once the bytes just sent have gone.
    if (hadOutput && transmitter.length === 0 && handshake.rts === 'output') this.update();
    const paused =
      this.#canPause &&
      this.#controls.receiving &&
      (this.#inputPaused ? this.#receiver.throttled : this.#receiver.isFull);
    if (paused !== this.#inputPaused) line.pauseInput((this.#inputPaused = paused));
  }

  snapshot(): WireSnapshot {
    const { transmitter } = this;
    const cause = !this.#present ? 'unplugged' : this.#isStopped ? 'handshake' : this.#stoppedByXoff ? 'xoff' : 'line';
    return {
      signals: this.#signals,
      status: this.#status,
      askedFormat: transmitter.format,
      actualFormat: this.#actualFormat ?? transmitter.format,
      present: this.#present,
      handshake: this.#controls.handshake,
      receiveRing: { length: this.#receiver.length, size: this.#receiver.size },
      transmitRing: { length: transmitter.length, size: transmitter.size },
      outputHold: transmitter.length > 0 ? { cause, forMs: this.stalledMs } : undefined,
      counters: { ...this.counters, changes: { ...this.counters.changes } },
    };
  }

  get #isStopped(): boolean {
    return this.#controls.handshake.gatesOutput && !OUTPUT_GATES[this.#config.outputGate](this.#status);
  }

  get #canPause(): boolean {
    return this.line.traits.backPressure || this.#systemHandshake;
  }

  /** A system's handshake is plain RTS and CTS in both directions, so it is used only when that is what is wanted. */
  get #systemHandshakeFits(): boolean {
    const { handshake, handshaking } = this.#controls;
    const { outputGate, inputHandshakeLines, forcedStatus } = this.#config;
    if (!this.line.setOutputHandshake || !handshaking || !handshake.gatesOutput || handshake.rts !== 'room')
      return false;
    const lowCtsStops = !OUTPUT_GATES[outputGate]({ ...this.#status, cts: false });
    return outputGate.startsWith('cts') && lowCtsStops && inputHandshakeLines === 'rts' && !('cts' in forcedStatus);
  }

  #deriveSignals(): Signals {
    const controls = this.#controls;
    const { inputHandshakeLines, halfDuplexLines } = this.#config;
    const { rts } = controls.handshake;
    const isRaised = {
      room: (): boolean => !this.#receiver.throttled,
      output: (): boolean => controls.break || !this.transmitter.isFinished(),
      program: (): boolean => controls.programRts,
    }[rts];
    const handshakeLines = rts === 'room' ? inputHandshakeLines : halfDuplexLines;
    const high = controls.modemLines + (controls.handshaking && isRaised() ? handshakeLines : '');
    return { dtr: high.includes('dtr'), rts: high.includes('rts'), break: controls.break };
  }

  #receive(allBytes: Uint8Array, allMarks: Uint8Array | undefined): void {
    this.counters.received += allBytes.length;
    if (allMarks) countMarks(this.counters, allMarks);
    this.#trace({ kind: 'rx', bytes: allBytes, marks: allMarks });
    if (!this.#controls.receiving) return;
    let [bytes, marks] = [allBytes, allMarks];
    if (this.#controls.ixon) {
      const isData = (_: number, index: number): boolean =>
        !!allMarks?.[index] || (allBytes[index] !== XON && allBytes[index] !== XOFF);
      allBytes.forEach((byte, index) => {
        if (!isData(byte, index)) this.#stoppedByXoff = byte === XOFF;
        else if (this.#controls.ixany) this.#stoppedByXoff = false;
      });
      [bytes, marks] = [allBytes.filter(isData), allMarks?.filter(isData)];
    }
    this.reportLoss('rx', this.#receiver.push(bytes, marks, this.#canPause), 'the receive ring was full');
    this.#afterEvent();
  }

  #sent(bytes: Uint8Array): void {
    this.counters.sent += bytes.length;
    this.#progressMs = this.#clock.now();
    this.#trace({ kind: 'tx', bytes });
  }

  #setStatus(real: ModemStatus): void {
    const status = { ...real, ...this.#config.forcedStatus };
    if (same(status, this.#status)) return;
    countChanges(this.counters, this.#status, status);
    this.#status = status;
    this.#trace({ kind: 'status', status });
    this.#afterEvent();
  }

  #checkFormat(actual: Format): void {
    const asked = this.transmitter.format;
    this.#actualFormat = actual;
    const isClose =
      Math.abs(actual.baud / asked.baud - 1) <= RATE_TOLERANCE && same({ ...actual, baud: asked.baud }, asked);
    if (isClose || this.#config.noTest) return;
    const text =
      `The port refused ${describeFormat(asked)}, and runs at ${describeFormat(actual)}. ` +
      'Choose another format in the program, or use an adapter that has this one.';
    this.#trace({ kind: 'notice', notice: { level: 'warning', text } });
  }

  #afterEvent(): void {
    this.update();
    this.#changed();
  }

  #trace(event: Parameters<TraceObserver>[0]): void {
    for (const observer of this.observers) observer(event);
  }
}

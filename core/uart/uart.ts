// The 8250, 16450 and 16550A. It is handed its clock, its interrupt line and its wire, and knows nothing else.
import type { Clock, Timer } from '../base/clock.ts';
import { Mark, SIGNALS_LOW, characterTimeMs, same, type ModemStatus, type Signals } from '../base/serial.ts';
import type { UartFormat } from '../channel/layout.ts';
import type { UartOptions } from './options.ts';
import {
  FCR,
  FCR_TRIGGER_LEVELS,
  FIFO_BYTES,
  IER,
  IIR,
  LCR,
  LSR,
  MCR,
  MSR,
  Register,
  framingOf,
  lineControlOf,
  modemStatusBits,
} from './registers.ts';

/** The receiver's FIFO reports a lull of this many character times. */
const TIMEOUT_CHARACTERS = 4;
/** A format counts as meant once the program has left it alone this long, or uses it. Probes come and go sooner. */
const SETTLE_MS = 2;
/** More than any FIFO: a program that ignores THRE loses nothing until it is this far ahead. */
const TRANSMIT_BACKLOG_BYTES = 256;

export interface UartWiring {
  /** The level on the PC's bus, which is after the card's OUT2 gate. */
  interrupt(level: boolean): void;
  /** A byte starts on its way. False holds the transmitter until `resume`. */
  send(byte: number): boolean;
  /** Each of these comes after the bytes that the program wrote before it. */
  setFormat(format: UartFormat): void;
  setSignals(signals: Signals, writtenMs: number): void;
  /** Bytes that the program wrote and that will never be sent. */
  discarded(count: number): void;
  /** Bits a second, for a divisor. */
  rate(divisor: number): number;
  /** The receiver has more room. */
  receiverChanged(): void;
}

/** What waits for the shift register: a byte, or a setting that must not overtake one. */
type Outgoing = number | { readonly format: UartFormat } | { readonly signals: Signals; readonly writtenMs: number };

export class Uart {
  readonly #clock: Clock;
  readonly #wiring: UartWiring;
  options: Pick<UartOptions, 'model' | 'fifo'>;

  #divisor: number;
  #interruptEnable = 0;
  #fifoControl = 0;
  #lineControl: number;
  #modemControl: number;
  #lineErrors = 0;
  #modemStatus = 0;
  #scratch = 0;

  /** Each entry is a byte with its marks above it. */
  #received: number[] = [];
  #lastReceived = 0;
  #timeoutDueMs = 0;
  #timeoutTimer: Timer | undefined;
  #timedOut = false;

  #outgoing: Outgoing[] = [];
  #heldBytes = 0;
  #shifting = false;
  #thrEmptyPending = false;

  #format: UartFormat;
  #characterMs = 0;
  #settleTimer: Timer | undefined;
  #signals: Signals;
  #lineInputs = 0;
  #interruptLevel = false;

  constructor(clock: Clock, wiring: UartWiring, options: Uart['options'], format: UartFormat, signals: Signals) {
    this.#clock = clock;
    this.#wiring = wiring;
    this.options = options;
    this.#format = format;
    this.#divisor = format.divisor;
    this.#lineControl = lineControlOf(format);
    this.#signals = signals;
    this.#modemControl = (signals.dtr ? MCR.DTR : 0) | (signals.rts ? MCR.RTS : 0);
    this.retime();
  }

  /** The last settled format, and the outputs, as the program asked for them. */
  get format(): UartFormat {
    return this.#format;
  }

  get signals(): Signals {
    return this.#signals;
  }

  get characterMs(): number {
    return this.#characterMs;
  }

  get unread(): number {
    return this.#received.length;
  }

  /** Whether `receive` would not overrun. In loopback mode the line is cut off. */
  get canReceive(): boolean {
    return !this.isInLoopMode && this.#received.length < this.#receiverCapacity;
  }

  /** Whether anything has yet to be handed to the wire. */
  get hasOutput(): boolean {
    return this.#outgoing.length > 0 || this.#settleTimer !== undefined;
  }

  get hasQueuedSettings(): boolean {
    return this.#outgoing.length > this.#heldBytes;
  }

  get isInLoopMode(): boolean {
    return (this.#modemControl & MCR.LOOP) !== 0;
  }

  get interruptLevel(): boolean {
    return this.#interruptLevel;
  }

  /** The next character, with its marks above it, left in the receiver. */
  get nextReceived(): number | undefined {
    return this.#received[0];
  }

  /** A register's value, with none of the effects of reading it, and whatever DLAB says. */
  peek(register: number): number {
    switch (register) {
      case Register.DATA:
        return (this.#received[0] ?? this.#lastReceived) & 0xff;
      case Register.IER:
        return this.#interruptEnable;
      case Register.IIR:
        return this.#interruptCause() | (this.#fifosEnabled ? IIR.FIFOS_ENABLED : 0);
      case Register.LCR:
        return this.#lineControl;
      case Register.MCR:
        return this.#modemControl;
      case Register.LSR:
        return this.#lineStatus();
      case Register.MSR:
        return this.#modemStatus;
      default:
        return this.options.model === '8250' ? 0xff : this.#scratch;
    }
  }

  /** Whether reading a register now would change the chip. */
  isReadDestructive(register: number): boolean {
    if (register === Register.DATA) return !this.#isDlabSet && this.#received.length > 0;
    if (register === Register.IIR) return this.#interruptCause() === IIR.THR_EMPTY;
    if (register === Register.LSR) return this.#lineErrors !== 0;
    return register === Register.MSR && (this.#modemStatus & MSR.CHANGES) !== 0;
  }

  read(register: number): number {
    if (this.#isDlabSet && register <= Register.IER) return (this.#divisor >> (register * 8)) & 0xff;
    const value = this.peek(register);
    if (!this.isReadDestructive(register)) return value;
    if (register === Register.DATA) this.#takeReceived();
    else if (register === Register.IIR) this.#thrEmptyPending = false;
    else if (register === Register.LSR) this.#lineErrors = 0;
    else this.#modemStatus &= ~MSR.CHANGES;
    this.#updateInterrupt(true);
    if (register === Register.DATA) this.#wiring.receiverChanged();
    return value;
  }

  write(register: number, value: number): void {
    if (this.#isDlabSet && register <= Register.IER) {
      this.#divisor = register === 0 ? (this.#divisor & 0xff00) | value : (this.#divisor & 0xff) | (value << 8);
    } else if (register === Register.DATA) this.#writeHolding(value);
    else if (register === Register.IER) this.#writeInterruptEnable(value & 0x0f);
    else if (register === Register.FCR) this.#writeFifoControl(value);
    else if (register === Register.LCR) this.#writeLineControl(value);
    else if (register === Register.MCR) this.#writeModemControl(value & 0x1f);
    else if (register === Register.SCRATCH) this.#scratch = value;
    this.#updateInterrupt();
  }

  /** A character has come in whole. With no room, it overruns. */
  receive(byte: number, marks = 0): void {
    const entry = (byte & (0xff >> (8 - this.#format.dataBits))) | (marks << 8);
    const isNewCause = this.#received.length + 1 === this.#triggerLevel;
    if (this.#received.length >= this.#receiverCapacity) {
      // With FIFOs the new character is the one lost; without, the old.
      if (this.#receiverCapacity === 1) this.#received = [];
      this.#lineErrors |= Mark.OVERRUN;
    }
    if (this.#received.length < this.#receiverCapacity && this.#received.push(entry) === 1) this.#revealMarks();
    if (!this.#timedOut) this.#restartTimeout();
    this.#updateInterrupt(isNewCause);
  }

  setModemStatus(status: ModemStatus): void {
    this.#lineInputs = modemStatusBits(status);
    this.#updateModemStatus();
    this.#updateInterrupt();
  }

  /** The wire can take bytes again. */
  resume(): void {
    this.#transmit();
    this.#updateInterrupt();
  }

  /** The meaning of a divisor has changed. */
  retime(): void {
    this.#characterMs = characterTimeMs({ ...this.#format, baud: this.#wiring.rate(this.#format.divisor) });
  }

  /** Drops the bytes waiting to be sent. The settings between them still go out. */
  clearTransmitter(): void {
    if (this.#heldBytes === 0) return;
    if (!this.isInLoopMode) this.#wiring.discarded(this.#heldBytes);
    this.#outgoing = this.#outgoing.filter((item) => typeof item !== 'number');
    this.#heldBytes = 0;
    this.#thrEmptyPending = true;
    this.resume();
  }

  get #isDlabSet(): boolean {
    return (this.#lineControl & LCR.DLAB) !== 0;
  }

  get #fifosEnabled(): boolean {
    const { model, fifo } = this.options;
    return model === '16550a' && fifo !== 'off' && fifo !== 'emul-16450' && (this.#fifoControl & FCR.ENABLE) !== 0;
  }

  get #receiverCapacity(): number {
    const { model, fifo } = this.options;
    return this.#fifosEnabled || (model === '16550a' && fifo === 'emul-16450') ? FIFO_BYTES : 1;
  }

  get #triggerLevel(): number {
    const { fifo } = this.options;
    if (!this.#fifosEnabled || fifo === 'pointer') return 1;
    return fifo === 'default' ? FCR_TRIGGER_LEVELS[this.#fifoControl >> 6] : Number(fifo);
  }

  #lineStatus(): number {
    let status = this.#lineErrors | (this.#received.length > 0 ? LSR.DATA_READY : 0);
    if (this.#heldBytes === 0) status |= this.#shifting ? LSR.THR_EMPTY : LSR.THR_EMPTY | LSR.TRANSMITTER_EMPTY;
    const isDamaged = (entry: number): boolean => ((entry >> 8) & ~Mark.OVERRUN) !== 0;
    if (this.#fifosEnabled && (isDamaged(this.#lineErrors << 8) || this.#received.some(isDamaged))) {
      status |= LSR.ERROR_IN_FIFO;
    }
    return status;
  }

  /** In the data sheet's order of priority. */
  #interruptCause(): number {
    const enabled = this.#interruptEnable;
    if (enabled & IER.LINE_STATUS && this.#lineErrors !== 0) return IIR.LINE_STATUS;
    if (enabled & IER.RECEIVED && this.#timedOut) return IIR.TIMEOUT;
    if (enabled & IER.RECEIVED && this.#received.length >= this.#triggerLevel) return IIR.RECEIVED;
    if (enabled & IER.THR_EMPTY && this.#thrEmptyPending) return IIR.THR_EMPTY;
    if (enabled & IER.MODEM_STATUS && this.#modemStatus & MSR.CHANGES) return IIR.MODEM_STATUS;
    return IIR.NONE;
  }

  /**
   * The PC's interrupt controller sees only edges. `freshEdge` gives one for a cause that is new, or that remains
   * after another was served, so that a handler that serves one cause at a time is not left deaf.
   */
  #updateInterrupt(freshEdge = false): void {
    const isGated = (this.#modemControl & (MCR.OUT2 | MCR.LOOP)) !== MCR.OUT2;
    const level = !isGated && this.#interruptCause() !== IIR.NONE;
    if (level === this.#interruptLevel && !(level && freshEdge)) return;
    if (this.#interruptLevel) this.#wiring.interrupt((this.#interruptLevel = false));
    if (level) this.#wiring.interrupt((this.#interruptLevel = true));
  }

  #takeReceived(): void {
    this.#lastReceived = this.#received.shift() as number;
    this.#timedOut = false;
    if (this.#received.length === 0) return;
    this.#revealMarks();
    this.#restartTimeout();
  }

  /** A character's errors show in LSR when it reaches the head of the FIFO. */
  #revealMarks(): void {
    this.#lineErrors |= (this.#received[0] >> 8) & LSR.ERRORS;
    this.#received[0] &= 0xff;
  }

  /** One timer is pushed back, since a stream would otherwise make and cancel one for each byte. */
  #restartTimeout(): void {
    if (this.#triggerLevel === 1) return;
    this.#timeoutDueMs = this.#clock.now() + TIMEOUT_CHARACTERS * this.#characterMs;
    const check = (): void => {
      const remainingMs = this.#timeoutDueMs - this.#clock.now();
      this.#timeoutTimer = remainingMs > 1e-6 ? this.#clock.after(remainingMs, check) : undefined;
      if (this.#timeoutTimer || this.#received.length === 0 || !this.#fifosEnabled) return;
      this.#timedOut = true;
      this.#updateInterrupt(true);
    };
    this.#timeoutTimer ??= this.#clock.after(TIMEOUT_CHARACTERS * this.#characterMs, check);
  }

  #writeHolding(byte: number): void {
    this.#settle();
    this.#thrEmptyPending = false;
    this.#updateInterrupt();
    const capacity = !this.isInLoopMode ? TRANSMIT_BACKLOG_BYTES : this.#fifosEnabled ? FIFO_BYTES : 1;
    if (this.#heldBytes < capacity) {
      this.#heldBytes++;
      this.#enqueue(byte & (0xff >> (8 - this.#format.dataBits)));
    } else if (!this.isInLoopMode) {
      this.#wiring.discarded(1);
    }
  }

  #enqueue(item: Outgoing): void {
    // Settings pile up only behind a held byte, and only if the program keeps changing them. The latest then wins.
    const isFull = this.#outgoing.length >= 2 * TRANSMIT_BACKLOG_BYTES && typeof item !== 'number';
    const kind = isFull && 'format' in item ? 'format' : 'signals';
    const stale = isFull ? this.#outgoing.findLastIndex((old) => typeof old !== 'number' && kind in old) : -1;
    if (stale >= 0) this.#outgoing.splice(stale, 1);
    this.#outgoing.push(item);
    this.#transmit();
  }

  #transmit(): void {
    for (let item = this.#outgoing[0]; item !== undefined; item = this.#outgoing[0]) {
      if (typeof item === 'number' && (this.#shifting || !this.#startShifting(item))) return;
      this.#outgoing.shift();
      if (typeof item === 'number') continue;
      if ('format' in item) this.#wiring.setFormat(item.format);
      else this.#wiring.setSignals(item.signals, item.writtenMs);
    }
  }

  #startShifting(byte: number): boolean {
    const isLooped = this.isInLoopMode;
    if (!isLooped && !this.#wiring.send(byte)) return false;
    this.#shifting = true;
    this.#clock.after(this.#characterMs, () => {
      this.#shifting = false;
      if (isLooped && this.isInLoopMode && !(this.#lineControl & LCR.BREAK)) this.receive(byte);
      this.resume();
    });
    if (--this.#heldBytes === 0) {
      this.#thrEmptyPending = true;
      this.#updateInterrupt((this.#interruptEnable & IER.THR_EMPTY) !== 0);
    }
    return true;
  }

  #writeInterruptEnable(value: number): void {
    // Enabling the interrupt of an empty holding register raises it, which is how programs start a transmission.
    if (value & ~this.#interruptEnable & IER.THR_EMPTY && this.#heldBytes === 0) this.#thrEmptyPending = true;
    this.#interruptEnable = value;
  }

  #writeFifoControl(value: number): void {
    const wasEnabled = this.#fifosEnabled;
    this.#fifoControl = value & FCR.ENABLE ? value : 0;
    const switched = wasEnabled !== this.#fifosEnabled;
    const clears = (bit: number): boolean => switched || (this.#fifosEnabled && (value & bit) !== 0);
    if (clears(FCR.CLEAR_TRANSMITTER)) this.clearTransmitter();
    if (!clears(FCR.CLEAR_RECEIVER)) return this.#restartTimeout();
    this.#received = [];
    this.#timedOut = false;
    this.#wiring.receiverChanged();
  }

  #writeLineControl(value: number): void {
    const startsBreak = (value & ~this.#lineControl & LCR.BREAK) !== 0;
    this.#lineControl = value;
    this.#settleTimer?.cancel();
    this.#settleTimer = this.#clock.after(SETTLE_MS, () => this.#settle());
    this.#updateSignals();
    if (!startsBreak || !this.isInLoopMode) return;
    this.#settle();
    this.#clock.after(this.#characterMs, () => {
      if (this.isInLoopMode && this.#lineControl & LCR.BREAK) this.receive(0, Mark.BREAK | Mark.FRAMING);
    });
  }

  /** Takes the divisor and LCR as the format, unless the program is in the middle of writing them. */
  #settle(): void {
    if (!this.#settleTimer) return;
    this.#settleTimer.cancel();
    this.#settleTimer = undefined;
    if (this.#isDlabSet) return;
    const format = { ...framingOf(this.#lineControl), divisor: this.#divisor || this.#format.divisor };
    if (same(format, this.#format)) return;
    this.#format = format;
    this.retime();
    this.#enqueue({ format });
  }

  #writeModemControl(value: number): void {
    this.#modemControl = value;
    this.#updateSignals();
    this.#updateModemStatus();
    this.#transmit();
    this.#wiring.receiverChanged();
  }

  /** Loopback mode holds the outputs inactive. A break bit written along with DLAB is a probe, not a break. */
  #updateSignals(): void {
    const control = this.#modemControl;
    const isBreaking = this.#isDlabSet ? this.#signals.break : (this.#lineControl & LCR.BREAK) !== 0;
    const asked = { dtr: (control & MCR.DTR) !== 0, rts: (control & MCR.RTS) !== 0, break: isBreaking };
    const signals = this.isInLoopMode ? SIGNALS_LOW : asked;
    if (same(signals, this.#signals)) return;
    this.#settle();
    this.#signals = signals;
    this.#enqueue({ signals, writtenMs: this.#clock.now() });
  }

  #updateModemStatus(): void {
    const control = this.#modemControl;
    const looped = (control & MCR.RTS ? MSR.CTS : 0) | (control & MCR.DTR ? MSR.DSR : 0) | ((control & 0b1100) << 4);
    const levels = this.isInLoopMode ? looped : this.#lineInputs;
    // RI flags only its trailing edge.
    const changes = (levels ^ this.#modemStatus) & ~(levels & MSR.RI) & ~MSR.CHANGES;
    this.#modemStatus = levels | (this.#modemStatus & MSR.CHANGES) | (changes >> 4);
  }
}

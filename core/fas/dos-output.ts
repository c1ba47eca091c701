// DOS mode, outward: bytes, formats and line changes reach the wire in the order that the program made them.
import { Alarm } from '../base/alarm.ts';
import type { Signals } from '../base/serial.ts';
import type { DriverEnd, Setting } from '../channel/driver-end.ts';
import { rateOfDivisor } from './config.ts';
import type { Handle } from './handle.ts';

/** A drop of DTR waits this long behind output that does not move. */
const HANG_UP_PATIENCE_MS = 700;
/** A pulse is lengthened to the program's width only by more than a timer's own error. */
const PULSE_SLACK_MS = 0.7;
/** Each lengthened pulse may be this much of its width, so that a long train of them catches up. */
const PULSE_SHARE = 0.995;

export class DosOutput {
  readonly #handle: Handle;
  readonly #end: DriverEnd;
  readonly #alarm: Alarm;
  readonly #buffer = new Uint8Array(4096);
  #signals: Signals;
  /** When the last change of the lines was made, or due; undefined once a byte has followed it. */
  #changedMs: number | undefined;
  /** The guest's time from that change to the last one that changed nothing on the wire. */
  #skippedMs = 0;
  #pulseEndMs: number | undefined;

  constructor(handle: Handle, end: DriverEnd, signals: Signals) {
    this.#handle = handle;
    this.#end = end;
    this.#signals = signals;
    this.#alarm = new Alarm(handle.unit.clock, () => handle.unit.review());
  }

  /** What the program has asked for, as far as it has been carried out. */
  get signals(): Signals {
    return this.#signals;
  }

  pump(): void {
    const end = this.#end;
    const { wire } = this.#handle.unit;
    while (end.hasOutput) {
      const setting = end.peekSetting();
      if (setting ? this.#tryToApply(setting) : this.#moveBytes()) continue;
      if (!end.hangUpWaiting || wire.transmitter.isFinished()) return;
      if (wire.stalledMs < HANG_UP_PATIENCE_MS) return this.#alarm.within(HANG_UP_PATIENCE_MS - wire.stalledMs + 1);
      if (!this.discard('the program hung up while output was held')) return;
    }
  }

  /** Throws away the output that stands before the next setting. Returns whether there was any. */
  discard(reason: string): boolean {
    const { wire } = this.#handle.unit;
    const lostBefore = wire.counters.lostSent;
    wire.discardOutput(reason, this.#end.takeBytes(this.#buffer));
    return wire.counters.lostSent > lostBefore;
  }

  stop(): void {
    this.#alarm.cancel();
  }

  #moveBytes(): boolean {
    const bytes = this.#buffer.subarray(0, this.#end.takeBytes(this.#buffer.subarray(0, this.#handle.room)));
    if (bytes.length === 0) return false;
    this.#changedMs = undefined;
    this.#handle.write(bytes);
    return true;
  }

  #tryToApply(setting: Setting): boolean {
    const { unit } = this.#handle;
    if (setting.kind === 'signals') {
      if (!this.#trySignals(setting.signals, setting.sincePreviousMs)) return false;
    } else {
      if (!unit.wire.transmitter.isFinished()) return false;
      const { divisor, ...framing } = setting.format;
      unit.wire.setFormat({ ...framing, baud: rateOfDivisor(unit.wire.config, divisor) });
    }
    this.#end.takeSetting();
    return true;
  }

  #trySignals(signals: Signals, sincePreviousMs: number): boolean {
    const { unit, session } = this.#handle;
    const before = this.#signals;
    const drivesRts = unit.wire.controls.handshake.rts === 'program';
    const endsPulse =
      before.dtr !== signals.dtr || (before.break && !signals.break) || (drivesRts && before.rts && !signals.rts);
    if (!endsPulse && before.break === signals.break && !(drivesRts && before.rts !== signals.rts)) {
      this.#skippedMs += sincePreviousMs;
    } else {
      const nowMs = unit.clock.now();
      // The guard time after a break must not shorten, or hold up, what follows it without data between.
      if (this.#changedMs === undefined && !unit.wire.transmitter.isFinished()) return false;
      const dueMs = (this.#changedMs ?? -Infinity) + (this.#skippedMs + sincePreviousMs) * PULSE_SHARE;
      if (endsPulse && dueMs - nowMs > PULSE_SLACK_MS) {
        this.#pulseEndMs = dueMs;
        this.#alarm.within(dueMs - nowMs - PULSE_SLACK_MS / 2);
        return false;
      }
      this.#changedMs = this.#pulseEndMs ?? nowMs;
      this.#pulseEndMs = undefined;
      this.#skippedMs = 0;
    }
    this.#signals = session.dos = signals;
    session.isBreaking = signals.break;
    unit.applyControls();
    return true;
  }
}

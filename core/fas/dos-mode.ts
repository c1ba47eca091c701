import { Alarm } from '../base/alarm.ts';
import { SIGNALS_LOW, type Signals } from '../base/serial.ts';
import type { DriverEnd } from '../channel/driver-end.ts';
import { DosInput } from './dos-input.ts';
import { DosOutput } from './dos-output.ts';
import type { Handle } from './handle.ts';

/** At the end, output that has not moved for this long is given up. */
const DRAIN_PATIENCE_MS = 3000;

/** An open port in the hands of a virtual UART, as under VP/ix. */
export class DosMode {
  readonly #handle: Handle;
  readonly #end: DriverEnd;
  readonly #input: DosInput;
  readonly #output: DosOutput;
  readonly #drainAlarm: Alarm;
  #drained: (() => void) | undefined;
  #patienceMs = DRAIN_PATIENCE_MS;

  /** The lines stay as they are until the program changes them. `watchCarrier` leaves CLOCAL clear. */
  constructor(handle: Handle, end: DriverEnd, watchCarrier = false) {
    const { session, unit } = handle;
    session.dos ??= { dtr: true, rts: true };
    this.#handle = handle;
    this.#end = end;
    this.#input = new DosInput(handle, end);
    this.#output = new DosOutput(handle, end, { ...SIGNALS_LOW, ...session.dos });
    this.#drainAlarm = new Alarm(unit.clock, () => unit.review());
    handle.onChange = (): void => this.#pump();
    handle.setTermio({ clocal: !watchCarrier });
  }

  get signals(): Signals {
    return this.#output.signals;
  }

  /** The channel has news. */
  service(): void {
    this.#handle.unit.review();
  }

  /** While the machine is paused, a lost carrier keeps waiting behind the unread bytes. */
  suspend(isSuspended: boolean): void {
    this.#input.isSuspended = isSuspended;
    this.service();
  }

  releaseOutput(): void {
    this.#output.discard('held output was released');
    this.service();
  }

  /** Resolves when all that the program sent has left the wire, or has been given up and counted. */
  drain(patienceMs = DRAIN_PATIENCE_MS): Promise<void> {
    this.#patienceMs = patienceMs;
    const drained = new Promise<void>((resolve) => (this.#drained = resolve));
    this.service();
    return drained;
  }

  /** Lets go of the channel. The port keeps the program's lines and format, for another UART or for a close. */
  detach(): void {
    this.#handle.onChange = undefined;
    for (const part of [this.#input, this.#output]) part.stop();
    this.#drainAlarm.cancel();
  }

  /** Gives the port back to its termio settings. CLOCAL stays set. */
  leave(): void {
    this.detach();
    Object.assign(this.#handle.session, { dos: undefined, isBreaking: false });
    this.#handle.setTermio({});
  }

  #pump(): void {
    const end = this.#end;
    const { wire } = this.#handle.unit;
    wire.reportLoss('tx', end.takeLosses('tx'), 'the program cleared or overfilled its transmitter');
    wire.reportLoss('rx', end.takeLosses('rx'), 'the program was too slow for the UART');
    this.#output.pump();
    this.#input.pump();
    if (!this.#drained) return;
    while (wire.stalledMs >= this.#patienceMs && this.#output.discard('the port closed while output was held')) {
      this.#output.pump();
    }
    if (end.hasOutput || !wire.transmitter.isFinished()) {
      return this.#drainAlarm.within(Math.max(1, this.#patienceMs - wire.stalledMs));
    }
    this.#drained();
    this.#drained = undefined;
  }
}

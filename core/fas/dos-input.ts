// DOS mode, inward: bytes go to the UART, and a lost carrier follows the last of them.
import { Alarm } from '../base/alarm.ts';
import { characterTimeMs, same, type ModemStatus } from '../base/serial.ts';
import type { DriverEnd } from '../channel/driver-end.ts';
import type { Handle } from './handle.ts';

/** A program that reads nothing for this long is told of a lost carrier anyway. Its bytes are kept. */
const READER_PATIENCE_MS = 2000;
/** One that has hung up itself is waiting for the carrier to go, so it is told sooner. */
const HUNG_UP_PATIENCE_MS = 100;
/** Changes of DSR and DCD that may wait behind data. Later ones merge into the last. */
const MOST_WAITING_CHANGES = 64;

interface Change {
  readonly dsr: boolean;
  readonly dcd: boolean;
  /** How many bytes had come before it. */
  readonly position: number;
}

export class DosInput {
  readonly #handle: Handle;
  readonly #end: DriverEnd;
  readonly #alarm: Alarm;
  readonly #waiting: Change[] = [];
  #shown: ModemStatus;
  #readPosition = 0;
  #readMs = 0;
  #gatesDelivery = false;
  #wasExcused = false;
  /** The program cannot read now, through no fault of its own. */
  isSuspended = false;

  constructor(handle: Handle, end: DriverEnd) {
    this.#handle = handle;
    this.#end = end;
    this.#alarm = new Alarm(handle.unit.clock, () => handle.unit.review());
    this.#shown = handle.unit.wire.status;
    end.setStatus(this.#shown);
  }

  pump(): void {
    const { wire } = this.#handle.unit;
    const gatesDelivery = wire.controls.handshake.rts === 'room';
    if (gatesDelivery !== this.#gatesDelivery) this.#end.setRtsGatesDelivery((this.#gatesDelivery = gatesDelivery));
    this.#noteStatus();
    for (;;) {
      const change = this.#waiting.at(0);
      const count = Math.min(this.#end.room, this.#handle.available, (change?.position ?? Infinity) - this.#delivered);
      if (count > 0) {
        const { bytes, marks } = this.#handle.read(count);
        this.#end.deliver(bytes, marks);
      }
      if (!change || !this.#isDue(change)) return;
      this.#waiting.shift();
      this.#show({ ...this.#shown, dsr: change.dsr, dcd: change.dcd });
    }
  }

  stop(): void {
    this.#alarm.cancel();
  }

  get #delivered(): number {
    const { receiver } = this.#handle.unit.wire;
    return receiver.total - receiver.length;
  }

  /** CTS belongs to the other direction, and RI to no call, so both go at once. */
  #noteStatus(): void {
    const { wire, clock } = this.#handle.unit;
    const { cts, ri, dsr, dcd } = wire.status;
    const last = this.#waiting.at(-1) ?? this.#shown;
    this.#show({ ...this.#shown, cts, ri });
    if (last.dsr === dsr && last.dcd === dcd) return;
    if (this.#waiting.length === 0) this.#readMs = clock.now();
    if (this.#waiting.length === MOST_WAITING_CHANGES) this.#waiting.pop();
    this.#waiting.push({ dsr, dcd, position: wire.receiver.total });
  }

  #isDue(change: Change): boolean {
    const falls = (this.#shown.dsr && !change.dsr) || (this.#shown.dcd && !change.dcd);
    const position = this.#delivered - this.#end.unread;
    if (!falls || position >= change.position) return true;
    const { clock, wire } = this.#handle.unit;
    const nowMs = clock.now();
    const isExcused = this.#end.isHeldByRts || this.isSuspended;
    if (position !== this.#readPosition || isExcused || this.#wasExcused) this.#readMs = nowMs;
    this.#wasExcused = isExcused;
    this.#readPosition = position;
    const patienceMs = this.#end.hasHungUp ? HUNG_UP_PATIENCE_MS : READER_PATIENCE_MS;
    const remainingMs = this.#readMs + patienceMs + characterTimeMs(wire.transmitter.format) - nowMs;
    if (remainingMs <= 0) return true;
    this.#alarm.within(remainingMs + 1);
    return false;
  }

  #show(status: ModemStatus): void {
    if (!same(status, this.#shown)) this.#end.setStatus((this.#shown = status));
  }
}

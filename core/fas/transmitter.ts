import { Alarm } from '../base/alarm.ts';
import { ByteQueue } from '../base/byte-queue.ts';
import type { Clock } from '../base/clock.ts';
import { DEFAULT_FORMAT, characterTimeMs, type Format } from '../base/serial.ts';
import type { Line } from '../lines/line.ts';

/** The ring holds two seconds of output, within these bounds, so that little is at stake when output is held. */
const RING = { seconds: 2, leastBytes: 32, mostBytes: 10_000 };
/** How much a real wire is given in advance: more rides out a busy host, less stops sooner when CTS falls. */
const AHEAD = { handshakeMs: 8, freeMs: 50, leastBytes: 4 };
const GUARD_BITS = 15;
/** Timers and sums of character times differ by rounding. */
const EPSILON_MS = 1e-6;

export interface Gates {
  readonly handshake: boolean;
  /** The handshake line says stop. */
  readonly hardwareStop: boolean;
  readonly xoff: boolean;
}

/** The transmit ring, and the estimate of when its last bit has left the wire. */
export class Transmitter {
  readonly #line: Line;
  readonly #clock: Clock;
  readonly #alarm: Alarm;
  readonly #sent: (bytes: Uint8Array) => void;
  readonly #ring = new ByteQueue(RING.mostBytes);
  #wireFreeMs = -Infinity;
  #lastPending = 0;
  /** Bytes that were given up, but that the line cannot take back, as in a socket. Nothing waits for them. */
  #abandoned = 0;
  /** When output last moved, began to wait, or will have left the wire. */
  #progressMs = 0;
  format: Format = DEFAULT_FORMAT;
  leastGuardMs = 0;
  /** An XON or XOFF, which goes ahead of the ring and ignores a received XOFF. */
  urgentByte: number | undefined;

  /** `wake` is called when time has changed what `pump` or `isFinished` would say. */
  constructor(line: Line, clock: Clock, sent: (bytes: Uint8Array) => void, wake: () => void) {
    this.#line = line;
    this.#clock = clock;
    this.#sent = sent;
    this.#alarm = new Alarm(clock, wake);
  }

  get length(): number {
    return this.#ring.length;
  }

  get size(): number {
    return Math.min(RING.mostBytes, Math.max(RING.leastBytes, Math.floor((this.format.baud * RING.seconds) / 10)));
  }

  get room(): number {
    return Math.max(0, this.size - this.length);
  }

  /** Whether bytes wait, in the ring or in the line. */
  get hasBacklog(): boolean {
    return this.#pending() > 0 || this.length > 0;
  }

  /** How long waiting output has not moved. The time that a slow wire needs for its bytes does not count. */
  get stalledMs(): number {
    return this.hasBacklog ? Math.max(0, this.#clock.now() - this.#progressMs) : 0;
  }

  /** Whether everything has left the wire, and the guard time is over. If only time is lacking, `wake` follows. */
  isFinished(): boolean {
    if (this.hasBacklog) return false;
    if (!this.#line.traits.timed) return true;
    const guardMs = Math.max(this.leastGuardMs, (GUARD_BITS * 1000) / this.format.baud);
    const remainingMs = this.#wireFreeMs + guardMs - this.#clock.now();
    if (remainingMs > EPSILON_MS) this.#alarm.within(remainingMs);
    return remainingMs <= EPSILON_MS;
  }

  push(bytes: Uint8Array): number {
    if (!this.hasBacklog) this.#progressMs = Math.max(this.#progressMs, this.#clock.now());
    return this.#ring.push(bytes.subarray(0, this.room));
  }

  /** The wire has been busy until now, as at the end of a break. */
  markBusy(): void {
    this.#wireFreeMs = Math.max(this.#wireFreeMs, this.#clock.now());
  }

  /** Gives the line what it may have now. */
  pump(gates: Gates): void {
    if (gates.hardwareStop) return;
    if (this.urgentByte !== undefined) {
      if (this.#write(Uint8Array.of(this.urgentByte)) === 0) return;
      this.urgentByte = undefined;
    }
    if (gates.xoff || this.length === 0) return;
    if (!this.#line.traits.timed) return void this.#ring.skip(this.#write(this.#ring.peek()));
    const characterMs = characterTimeMs(this.format);
    const ahead = Math.max(AHEAD.leastBytes, (gates.handshake ? AHEAD.handshakeMs : AHEAD.freeMs) / characterMs);
    const backlog = Math.max(this.#pending(), (this.#wireFreeMs - this.#clock.now()) / characterMs);
    const offer = this.#ring.peek(Math.max(0, Math.floor(ahead - backlog)));
    const taken = this.#ring.skip(this.#write(offer));
    if (this.length > 0 && taken === offer.length) this.#alarm.within((ahead / 3) * characterMs);
  }

  /** Returns how many bytes were thrown away. An XON or XOFF is kept, or the far end might stay stopped. */
  discard(): number {
    this.#wireFreeMs = Math.min(this.#wireFreeMs, this.#clock.now());
    this.#progressMs = this.#clock.now();
    this.#lastPending = 0;
    const count = this.#ring.skip() + this.#line.discardOutput();
    this.#abandoned = this.#line.pending();
    return count;
  }

  stop(): void {
    this.#alarm.cancel();
  }

  /** A line that kept bytes longer than they take was held up, so the estimate starts again from its last one. */
  #pending(): number {
    const all = this.#line.pending();
    this.#abandoned = Math.min(this.#abandoned, all);
    const pending = all - this.#abandoned;
    if (pending > 0 || this.#lastPending > 0) this.markBusy();
    if (pending < this.#lastPending) this.#progressMs = Math.max(this.#progressMs, this.#clock.now());
    this.#lastPending = pending;
    return pending;
  }

  #write(bytes: Uint8Array): number {
    const count = bytes.length > 0 ? this.#line.write(bytes) : 0;
    if (count === 0) return 0;
    this.#abandoned = 0;
    this.markBusy();
    if (this.#line.traits.timed) this.#wireFreeMs += count * characterTimeMs(this.format);
    this.#progressMs = this.#wireFreeMs;
    this.#sent(bytes.subarray(0, count));
    return count;
  }
}

import { Alarm } from '../../base/alarm.ts';
import type { Clock } from '../../base/clock.ts';

/** RI is high for the first part of each period. */
const [HIGH_MS, PERIOD_MS] = [1000, 3000];

export interface RingerListener {
  /** A ring begins. `count` is 1 for the first. */
  rang(count: number): void;
  fellSilent(): void;
}

/** The cadence of an incoming call. */
export class Ringer {
  readonly #listener: RingerListener;
  readonly #next: Alarm;
  readonly #silence: Alarm;
  #count = 0;

  constructor(clock: Clock, listener: RingerListener) {
    this.#listener = listener;
    this.#next = new Alarm(clock, () => this.ring());
    this.#silence = new Alarm(clock, () => listener.fellSilent());
  }

  get count(): number {
    return this.#count;
  }

  /** Rings now, and goes on until `stop`. */
  ring(): void {
    this.#silence.restart(HIGH_MS);
    this.#next.restart(PERIOD_MS);
    this.#listener.rang(++this.#count);
  }

  stop(): void {
    this.#next.cancel();
    this.#silence.cancel();
    this.#count = 0;
    this.#listener.fellSilent();
  }
}

import type { Clock, Timer } from './clock.ts';

/** One action with at most one timer. */
export class Alarm {
  readonly #clock: Clock;
  readonly #action: () => void;
  #timer: Timer | undefined;
  #dueMs = Infinity;

  constructor(clock: Clock, action: () => void) {
    this.#clock = clock;
    this.#action = action;
  }

  get isSet(): boolean {
    return this.#timer !== undefined;
  }

  /** Rings after `delayMs`, unless it is already set to ring sooner. */
  within(delayMs: number): void {
    if (this.#clock.now() + delayMs < this.#dueMs) this.restart(delayMs);
  }

  restart(delayMs: number): void {
    this.cancel();
    this.#dueMs = this.#clock.now() + delayMs;
    this.#timer = this.#clock.after(delayMs, () => {
      this.cancel();
      this.#action();
    });
  }

  cancel(): void {
    this.#timer?.cancel();
    this.#timer = undefined;
    this.#dueMs = Infinity;
  }
}

import type { Clock, Timer } from './clock.ts';

interface Entry {
  readonly dueMs: number;
  readonly action: () => void;
}

/** A clock that moves only when told to. Timers run in order of time, then of creation, each seeing its own due time. */
export class SteppedClock implements Clock {
  #nowMs = 0;
  readonly #entries: Entry[] = [];

  now(): number {
    return this.#nowMs;
  }

  after(delayMs: number, action: () => void): Timer {
    const entries = this.#entries;
    const entry = { dueMs: this.#nowMs + Math.max(0, delayMs), action };
    let index = entries.length;
    while (index > 0 && entries[index - 1].dueMs > entry.dueMs) index--;
    entries.splice(index, 0, entry);
    return {
      cancel(): void {
        const at = entries.indexOf(entry);
        if (at >= 0) entries.splice(at, 1);
      },
    };
  }

  /** When the next timer is due, or Infinity. */
  nextDueMs(): number {
    return this.#entries.length > 0 ? this.#entries[0].dueMs : Infinity;
  }

  advance(durationMs: number): void {
    this.advanceTo(this.#nowMs + durationMs);
  }

  advanceTo(timeMs: number): void {
    while (this.nextDueMs() <= timeMs) {
      const entry = this.#entries.shift() as Entry;
      this.#nowMs = entry.dueMs;
      entry.action();
    }
    this.#nowMs = Math.max(this.#nowMs, timeMs);
  }
}

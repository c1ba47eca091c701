import type { Clock, Timer } from '../base/clock.ts';

/** Real time. */
export const systemClock: Clock = {
  now: (): number => performance.now(),
  after(delayMs: number, action: () => void): Timer {
    const dueMs = performance.now() + delayMs;
    // Node counts timers in whole milliseconds from the start of the loop's turn, so one can fire early.
    const runWhenDue = (): void => {
      const remainingMs = dueMs - performance.now();
      if (remainingMs > 0) handle = setTimeout(runWhenDue, remainingMs);
      else action();
    };
    let handle = setTimeout(runWhenDue, delayMs);
    return { cancel: (): void => clearTimeout(handle) };
  },
};

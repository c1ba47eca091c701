/** A scheduled call. Cancelling one that has run, or twice, does nothing. */
export interface Timer {
  cancel(): void;
}

/** Time as a chip, a driver or a line sees it: real, counted in guest instructions, or stepped by a test. */
export interface Clock {
  /** Milliseconds, with fractions, since an arbitrary start. Never goes back. */
  now(): number;
  /** Calls `action` once, no sooner than `delayMs` from now, and never from inside this call. */
  after(delayMs: number, action: () => void): Timer;
}

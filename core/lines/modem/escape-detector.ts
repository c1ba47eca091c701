import { Alarm } from '../../base/alarm.ts';
import type { Clock } from '../../base/clock.ts';
import { HIGHEST_ESCAPE, S, type Settings } from './settings.ts';

const FIFTIETH_MS = 20;
const ESCAPE_LENGTH = 3;

/** Finds `+++` with silence before and after it. It only watches: the characters go to the peer like any others. */
export class EscapeDetector {
  readonly #clock: Clock;
  readonly #silence: Alarm;
  #lastMs = 0;
  #count = 0;

  constructor(clock: Clock, escaped: () => void) {
    this.#clock = clock;
    this.#silence = new Alarm(clock, escaped);
  }

  reset(): void {
    this.#silence.cancel();
    this.#count = 0;
    this.#lastMs = this.#clock.now();
  }

  watch(bytes: Uint8Array, { registers }: Settings): void {
    const guardMs = registers[S.GUARD_FIFTIETHS] * FIFTIETH_MS;
    const escape = registers[S.ESCAPE];
    for (const byte of bytes) {
      const afterSilence = this.#clock.now() - this.#lastMs >= guardMs;
      const continues = this.#count > 0 && this.#count < ESCAPE_LENGTH && (!afterSilence || guardMs === 0);
      this.#count = byte !== escape || escape > HIGHEST_ESCAPE ? 0 : continues ? this.#count + 1 : Number(afterSilence);
      this.#lastMs = this.#clock.now();
    }
    if (this.#count === ESCAPE_LENGTH) this.#silence.restart(guardMs);
    else this.#silence.cancel();
  }
}

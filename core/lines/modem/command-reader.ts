import { S, type Settings } from './settings.ts';

/** A longer line gives ERROR. */
const MOST_CHARACTERS = 255;

/** Gathers command lines from what is typed. Whatever comes before `AT` is ignored. */
export class CommandReader {
  #sawA = false;
  #line: string | undefined;
  #previous = '';

  /** Returns the text after `AT` once a line is complete, or null for one that is too long. */
  take(byte: number, { registers }: Settings): string | null | undefined {
    // The top bit may be parity.
    const code = byte & 0x7f;
    const character = String.fromCharCode(code);
    const line = this.#line;
    if (line === undefined) {
      const sawA = this.#sawA;
      this.#sawA = character.toUpperCase() === 'A';
      if (sawA && character.toUpperCase() === 'T') this.#line = '';
      return sawA && character === '/' ? this.#previous : undefined;
    }
    if (code === registers[S.RETURN]) {
      this.#line = undefined;
      return line.length > MOST_CHARACTERS ? null : (this.#previous = line);
    }
    if (code === registers[S.BACKSPACE]) this.#line = line.length > MOST_CHARACTERS ? line : line.slice(0, -1);
    else if (line.length <= MOST_CHARACTERS) this.#line = line + character;
    return undefined;
  }
}

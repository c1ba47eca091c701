import { createRequire } from 'node:module';
import type Iconv from 'iconv-lite';
import { UserError } from '../base/errors.ts';

export const CODE_PAGES = [437, 737, 775, 850, 852, 855, 857, 858, 860, 861, 862, 863, 865, 866, 869] as const;

/** What the screen shows for the bytes 0 to 31. */
const CONTROL_GLYPHS = ' ☺☻♥♦♣♠•◘○◙♂♀♪♫☼►◄↕‼¶§▬↨↑↓→←∟↔▲▼';

export function checkCodePage(value: string | number): number {
  const number = CODE_PAGES.find((known) => String(known) === String(value));
  if (number === undefined)
    throw new UserError(`Code page ${value} is not supported: use one of ${CODE_PAGES.join(', ')}.`);
  return number;
}

/** A DOS character set. */
export class CodePage {
  readonly number: number;
  /** The character of each byte, in a file or a name. */
  readonly characters: string;
  /** The character of each byte, on the screen. */
  readonly glyphs: string;

  constructor(number: number) {
    this.number = checkCodePage(number);
    const iconv = createRequire(import.meta.url)('iconv-lite') as typeof Iconv;
    this.characters = iconv.decode(Buffer.from(Array.from({ length: 256 }, (_, byte) => byte)), `cp${number}`);
    this.glyphs = `${CONTROL_GLYPHS}${this.characters.slice(32, 127)}⌂${this.characters.slice(128, 255)} `;
  }

  /** The byte of a character, or undefined if this page lacks it. */
  byteOf(character: string): number | undefined {
    const byte = character === '\ufffd' ? -1 : this.characters.indexOf(character);
    return byte < 0 ? undefined : byte;
  }

  decode(bytes: Iterable<number>): string {
    let text = '';
    for (const byte of bytes) text += this.characters[byte];
    return text;
  }

  /** Throws a `UserError` for a character that this page lacks. */
  encode(text: string): Uint8Array {
    return Uint8Array.from([...text.normalize('NFC')], (character) => {
      const byte = this.byteOf(character);
      if (byte !== undefined) return byte;
      throw new UserError(`Code page ${this.number} has no "${character}": leave it out, or choose another code page.`);
    });
  }
}

import { Mark } from '../../base/serial.ts';

const ESCAPE = 0xff;

export interface MarkedBytes {
  readonly bytes: Uint8Array;
  readonly marks?: Uint8Array;
}

/** Reads PARMRK input, split anywhere: FF FF is the byte FF, FF 00 00 is a break, and FF 00 n is a damaged n. */
export class ErrorMarkDecoder {
  #prefixLength = 0;

  /** The system does not say which damage it was, so `markOf` is asked. */
  decode(input: Uint8Array, markOf: (byte: number) => number): MarkedBytes {
    if (this.#prefixLength === 0 && !input.includes(ESCAPE)) return { bytes: input };
    const [bytes, marks] = [new Uint8Array(input.length), new Uint8Array(input.length)];
    let length = 0;
    for (const byte of input) {
      const extendsPrefix = this.#prefixLength === 0 ? byte === ESCAPE : this.#prefixLength === 1 && byte === 0;
      if (!extendsPrefix) {
        marks[length] = this.#prefixLength === 2 ? markOf(byte) : 0;
        bytes[length++] = byte;
      }
      this.#prefixLength = extendsPrefix ? this.#prefixLength + 1 : 0;
    }
    return { bytes: bytes.subarray(0, length), marks: marks.subarray(0, length) };
  }
}

/** Errors that the system has counted, waiting to be matched with the bytes that they belong to. */
export class ErrorLedger {
  #counts = { breaks: 0, framing: 0, parity: 0 };

  add(counts: { breaks: number; framing: number; parity: number }): void {
    for (const kind of ['breaks', 'framing', 'parity'] as const) this.#counts[kind] += counts[kind];
  }

  /** The mark of a byte known to be damaged. With no counts to go by, it is the likeliest. */
  markOf(byte: number, hasParity: boolean): number {
    if (byte === 0 && this.#take('breaks')) return Mark.BREAK;
    if (this.#take('parity')) return Mark.PARITY;
    if (this.#take('framing')) return Mark.FRAMING;
    return byte === 0 ? Mark.BREAK : hasParity ? Mark.PARITY : Mark.FRAMING;
  }

  /** Where the system flags no bytes: a break is its zero, and other errors go on the last byte that came with them. */
  marksFor(bytes: Uint8Array): Uint8Array {
    const marks = new Uint8Array(bytes.length);
    const { breaks, framing, parity } = this.#counts;
    marks[bytes.length - 1] = (framing > 0 && breaks === 0 ? Mark.FRAMING : 0) | (parity > 0 ? Mark.PARITY : 0);
    if (breaks > 0) marks[bytes.includes(0) ? bytes.lastIndexOf(0) : 0] |= Mark.BREAK;
    this.#counts = { breaks: 0, framing: 0, parity: 0 };
    return marks;
  }

  #take(kind: 'breaks' | 'framing' | 'parity'): boolean {
    if (this.#counts[kind] === 0) return false;
    this.#counts[kind]--;
    return true;
  }
}

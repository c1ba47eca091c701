const WRITTEN = 0;
const READ = 1;
const HEADER_BYTES = 8;

/** A queue of 32-bit words in shared memory, with one writing and one reading thread. */
export class Ring {
  readonly #counts: Int32Array;
  readonly #words: Int32Array;

  /** `capacity` is a power of two. */
  static allocate(capacity: number): SharedArrayBuffer {
    return new SharedArrayBuffer(HEADER_BYTES + capacity * 4);
  }

  constructor(buffer: SharedArrayBuffer) {
    this.#counts = new Int32Array(buffer, 0, 2);
    this.#words = new Int32Array(buffer, HEADER_BYTES);
  }

  get length(): number {
    return (Atomics.load(this.#counts, WRITTEN) - Atomics.load(this.#counts, READ)) | 0;
  }

  get room(): number {
    return this.#words.length - this.length;
  }

  /** The reader sees both words of a pair, or neither. */
  push(word: number, second?: number): void {
    const count = second === undefined ? 1 : 2;
    if (this.room < count) throw new RangeError('A channel ring was written without room.');
    const written = Atomics.load(this.#counts, WRITTEN);
    const mask = this.#words.length - 1;
    this.#words[written & mask] = word;
    if (second !== undefined) this.#words[(written + 1) & mask] = second;
    Atomics.store(this.#counts, WRITTEN, written + count);
  }

  /** `offset` must be less than `length`. */
  peek(offset = 0): number {
    return this.#words[(Atomics.load(this.#counts, READ) + offset) & (this.#words.length - 1)];
  }

  skip(count: number): void {
    Atomics.add(this.#counts, READ, count);
  }
}

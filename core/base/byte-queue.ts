/** A bounded first-in, first-out queue of bytes. */
export class ByteQueue {
  readonly #bytes: Uint8Array;
  #start = 0;
  #length = 0;

  constructor(readonly capacity: number) {
    this.#bytes = new Uint8Array(capacity);
  }

  get length(): number {
    return this.#length;
  }

  get room(): number {
    return this.capacity - this.#length;
  }

  /** Takes what fits, and returns how many bytes that was. */
  push(bytes: ArrayLike<number>): number {
    const count = Math.min(bytes.length, this.room);
    const end = this.#start + this.#length;
    for (let index = 0; index < count; index++) this.#bytes[(end + index) % this.capacity] = bytes[index];
    this.#length += count;
    return count;
  }

  /** A copy of up to `most` bytes from the front. */
  peek(most = Infinity): Uint8Array {
    const bytes = new Uint8Array(Math.min(most, this.#length));
    for (let index = 0; index < bytes.length; index++)
      bytes[index] = this.#bytes[(this.#start + index) % this.capacity];
    return bytes;
  }

  /** Removes up to `most` bytes from the front, and returns how many that was. */
  skip(most = Infinity): number {
    const count = Math.min(most, this.#length);
    this.#start = (this.#start + count) % this.capacity;
    this.#length -= count;
    return count;
  }

  take(most = Infinity): Uint8Array {
    const bytes = this.peek(most);
    this.skip(bytes.length);
    return bytes;
  }
}

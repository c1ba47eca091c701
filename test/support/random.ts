/** The same bytes for the same seed, by xorshift. */
export function seededBytes(length: number, seed = 1) {
  let state = Math.imul(seed, 0x9e3779b9) | 1;
  return Buffer.from(
    Uint8Array.from({ length }, () => {
      state ^= state << 13;
      state ^= state >>> 17;
      state ^= state << 5;
      return state >>> 8;
    }),
  );
}

export const ALL_BYTES = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte));

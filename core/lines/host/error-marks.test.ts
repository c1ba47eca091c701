import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Mark } from '../../base/serial.ts';
import { ErrorLedger, ErrorMarkDecoder } from './error-marks.ts';

test('marked input reads the same wherever it is split', () => {
  const character = fc.tuple(fc.oneof(fc.constantFrom(0, 0xff), fc.nat(255)), fc.boolean());
  const check = (characters: [number, boolean][], pieceBytes: number) => {
    const input = characters.flatMap(([byte, isBad]) =>
      isBad ? [0xff, 0, byte] : byte === 0xff ? [0xff, 0xff] : byte,
    );
    const decoder = new ErrorMarkDecoder();
    const decoded: [number, boolean][] = [];
    while (input.length > 0) {
      const { bytes, marks } = decoder.decode(Uint8Array.from(input.splice(0, pieceBytes)), () => Mark.PARITY);
      bytes.forEach((byte, index) => decoded.push([byte, marks?.[index] === Mark.PARITY]));
    }
    expect(decoded).toEqual(characters);
  };
  fc.assert(fc.property(fc.array(character), fc.integer({ min: 1, max: 7 }), check), { seed: 1, numRuns: 500 });
});

test("the system's counts say which error a byte had; without any, the likeliest is taken", () => {
  const ledger = new ErrorLedger();
  ledger.add({ breaks: 1, framing: 2, parity: 0 });
  const marks = [65, 0, 0, 0, 65].map((byte) => ledger.markOf(byte, true));
  expect(marks).toEqual([Mark.FRAMING, Mark.BREAK, Mark.FRAMING, Mark.BREAK, Mark.PARITY]);
  expect(ledger.markOf(65, false)).toBe(Mark.FRAMING);
});

test('where only counts are known, a break goes on its zero and the rest on the last byte, once', () => {
  const ledger = new ErrorLedger();
  ledger.add({ breaks: 1, framing: 1, parity: 1 });
  expect([...ledger.marksFor(Uint8Array.of(1, 0, 2))]).toEqual([0, Mark.BREAK, Mark.PARITY]);
  expect([...ledger.marksFor(Uint8Array.of(0))]).toEqual([0]);
});

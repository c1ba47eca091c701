import fc from 'fast-check';
import { expect, test } from 'vitest';
import { CR, DO, DONT, IAC, LF, NUL, Option, SB, SE, Telnet, WILL, WONT } from './telnet.ts';

const SEEDED = { seed: 1, numRuns: 1000 };
const SHARED = [Option.BINARY, Option.SUPPRESS_GO_AHEAD];
const awkwardByte = fc.oneof(fc.constantFrom(IAC, IAC, SB, SE, WILL, WONT, DO, DONT, CR, LF, NUL, 3), fc.nat(255));
const pieces = fc.array(fc.array(awkwardByte, { maxLength: 6 }), { maxLength: 30 });

function end(options: number[] = SHARED) {
  const seen = { data: [] as number[], sent: [] as number[], subnegotiations: [] as number[][] };
  const telnet = new Telnet(
    { ours: options, theirs: options },
    {
      data: (bytes) => seen.data.push(...bytes),
      send: (bytes) => seen.sent.push(...bytes),
      subnegotiation: (bytes) => seen.subnegotiations.push([...bytes]),
    },
  );
  return { telnet, seen, hear: (bytes: number[]) => telnet.decode(Uint8Array.from(bytes)) };
}

test('any input reads the same wherever it is split, and provokes no more than its own length', () => {
  const check = (input: number[][]) => {
    const [whole, split] = [end(), end()];
    whole.hear(input.flat());
    input.forEach(split.hear);
    expect(split.seen).toEqual(whole.seen);
    expect(whole.seen.sent.length).toBeLessThanOrEqual(input.flat().length);
  };
  fc.assert(fc.property(pieces, check), SEEDED);
});

test.each([
  ['agrees to', SHARED],
  ['refuses', []],
])('negotiation ends, and any data then crosses whole, with a peer that %s binary', (_name, options) => {
  const check = (data: number[][]) => {
    const [near, far] = [end(), end(options)];
    near.telnet.askForBinary();
    far.hear(near.seen.sent.splice(0));
    near.hear(far.seen.sent.splice(0));
    expect(near.seen.sent).toEqual([]);
    for (const piece of data) for (const byte of near.telnet.encode(Uint8Array.from(piece))) far.hear([byte]);
    expect(far.seen.data).toEqual(data.flat());
  };
  fc.assert(fc.property(pieces, check), SEEDED);
});

test('a subnegotiation keeps its FF, and one with no end is bounded', () => {
  const { hear, seen } = end();
  hear([IAC, SB, 44, IAC, IAC, 1, IAC, SE, IAC, SB, ...Array(100_000).fill(7), IAC, SE, 65]);
  expect(seen).toMatchObject({ data: [65], subnegotiations: [[44, IAC, 1], Array(256).fill(7)] });
});

import { expect, test } from 'vitest';
import { parseKeystrokes, scancodesOf } from './keystrokes.ts';

const characters = (text: string) => [...text].map((character) => ({ character }));

test.each([
  ['a\\r\\n\\e\\x03', characters('a\r\x1b\x03')],
  ['one\r\ntwo\n', characters('one\rtwo\r')],
  ['CD \\DOS\\\\new', characters('CD \\DOS\\new')],
  ['{{F1} {1}', characters('{F1} {1}')],
  [
    '{Alt+X}{ctrl-PgDn}',
    [{ scancodes: [0x38, 0x2d, 0xad, 0xb8] }, { scancodes: [0x1d, 0xe0, 0x51, 0xe0, 0xd1, 0x9d] }],
  ],
  ['{wait 1.5}', [{ waitMs: 1500 }]],
])('reads %j', (text, expected) => {
  expect(parseKeystrokes(text)).toEqual(expected);
});

test('names a key that does not exist', () => {
  expect(() => parseKeystrokes('{F13}')).toThrow(/\{F13\} is not a key/);
});

test('has a key for every printable ASCII character, and none for others', () => {
  for (let code = 32; code < 127; code++) expect(scancodesOf(String.fromCharCode(code))).toBeDefined();
  expect([scancodesOf('?'), scancodesOf('\x03'), scancodesOf('é')]).toEqual([
    [0x2a, 0x35, 0xb5, 0xaa],
    [0x1d, 0x2e, 0xae, 0x9d],
    undefined,
  ]);
});

import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { scratchFolder } from '../../../test/support/scratch.ts';
import { UserError } from '../../base/errors.ts';
import { resolveDialString } from './dial-string.ts';
import { parsePhoneBook, readPhoneBook } from './phone-book.ts';

const TEXT = '# dosline phone book 1\n\n555-0100 localhost:2323\n(212) 555-0101\t127.0.0.2 ; home\n';
const BOOK = new Map([
  ['5550100', { host: 'localhost', port: 2323 }],
  ['2125550101', { host: '127.0.0.2', port: 23 }],
]);

describe('a phone book', () => {
  test.each([
    ['UTF-8', Buffer.from(TEXT)],
    ['a byte-order mark and CRLF', Buffer.from(`\ufeff${TEXT.replaceAll('\n', '\r\n')}\x1a`)],
    ['UTF-16', Buffer.from(`\ufeff${TEXT}`, 'utf16le')],
    ['big-endian UTF-16 with no mark', Buffer.from(TEXT, 'utf16le').swap16()],
    ['remarks, as DOSBox allows', Buffer.from('5550100 localhost:2323 My BBS\n2125550101 127.0.0.2 Café 2', 'latin1')],
    [
      'typeset punctuation',
      Buffer.from('555\u20130100\u00a0= telnet://localhost:2323/\n\u202a212.555.0101\u202c 127.0.0.2'),
    ],
  ])('reads the same with %s', (_name, bytes) => {
    expect(readPhoneBook(join(scratchFolder({ book: bytes }), 'book'))).toEqual(BOOK);
  });

  test.each(['555 0100', 'localhost:23', '555 localhost 2323', '555 localhost:65536', 'home localhost', '1 127.0.0.9'])(
    'names the line of "%s"',
    (line) => expect(() => parsePhoneBook(`1 localhost\n\n${line}`, 'book.txt')).toThrow(/^book.txt, line 3: /),
  );

  test('from a later release is refused', () => {
    expect(() => parsePhoneBook('# dosline phone book 2', 'book')).toThrow(/newer Dosline/);
  });

  test('of any text is read, or refused with its line', () => {
    const piece = fc.oneof(
      fc.constantFrom(...'555| |\n|localhost|:|23|#|=|[::1]|.'.split('|')),
      fc.string({ unit: 'binary' }),
    );
    const check = (pieces: string[]) => {
      try {
        for (const digits of parsePhoneBook(pieces.join(''), 'book').keys()) expect(digits).toMatch(/^[\d*#]+$/);
      } catch (error) {
        expect(error).toBeInstanceOf(UserError);
      }
    };
    fc.assert(fc.property(fc.array(piece), check), { seed: 1, numRuns: 2000 });
  });
});

test.each([
  ['T555-0100', 'localhost', 2323],
  ['P *70,,(212) 555-0101', '127.0.0.2', 23],
  ['T localhost', 'localhost', 23],
  ['Ttest.localhost:99', 'test.localhost', 99],
  [' test.localhost', 'test.localhost', 23],
  ['T[::1]:99', '::1', 99],
  ['127.0.0.1', '127.0.0.1', 23],
  ['T1270000000012323', '127.0.0.1', 2323],
])('ATD%s leads to %s, port %i', (text, host, port) => {
  expect(resolveDialString(text, BOOK, false)).toEqual({ host, port });
});

test.each(['T5550199', 'Tlocalhost:23', 'T127000000001'])('a modem limited to the book refuses ATD%s', (text) => {
  expect(resolveDialString(text, BOOK, true)).toMatch(/is not in the phone book/);
});

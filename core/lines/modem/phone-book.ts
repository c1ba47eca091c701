import { isIPv4 } from 'node:net';
import { UserError } from '../../base/errors.ts';
import { readTextFile } from '../../node/text-file.ts';
import { parseAddress, type Address } from '../net/address.ts';

export const TELNET_PORT = 23;
const FORMAT_VERSION = 1;
const MOST_SHOWN_CHARACTERS = 80;

/** Addresses by number, as `digitsOf` gives it. */
export type PhoneBook = ReadonlyMap<string, Address>;

/** A number without its punctuation and pauses. Undefined for anything that is not a number. */
export function digitsOf(number: string): string | undefined {
  const digits = number.normalize('NFKC').replace(/[\s()\-\u2010-\u2015\u2212+.,/!@WTP]/gi, '');
  return /^[\d*#]+$/.test(digits) ? digits : undefined;
}

/** A name with no dot and no port could be any word, so it counts only at the end of the line. */
function isHost(word: string, isLast: boolean): boolean {
  if (isIPv4(word) || word.includes(':')) return true;
  return /[a-z]/i.test(word) && (isLast || word.includes('.') || word.toLowerCase() === 'localhost');
}

function parseEntry(line: string): { digits: string; address: Address } | undefined {
  const words = line.replaceAll('"', '').split(/[\s=]+/);
  const at = words.findIndex((word, index) => index > 0 && isHost(word, index === words.length - 1));
  // A number after the host is its port, written the wrong way, rather than its name.
  if (at < 0 || /^:?\d+$/.test(words[at + 1] ?? '')) return undefined;
  const digits = digitsOf(words.slice(0, at).join(''));
  const address = parseAddress(words[at].replace(/^telnet:\/\/|\/$/gi, ''), { port: TELNET_PORT });
  return digits && address ? { digits, address } : undefined;
}

/** Each line is a number, `HOST[:PORT]` and any remark, as in DOSBox. A comment starts with `#`, `;` or `//`. */
export function parsePhoneBook(text: string, path: string): PhoneBook {
  const book = new Map<string, Address>();
  text.split('\n').forEach((whole, index) => {
    const refuse = (problem: string): never => {
      throw new UserError(`${path}, line ${index + 1}: ${problem}.`);
    };
    const version = /^#\s*dosline phone book (\d+)$/i.exec(whole.trim())?.[1];
    if (Number(version) > FORMAT_VERSION)
      refuse(`version ${version} needs a newer Dosline. Upgrade, or use another file`);
    const [line] = whole
      .normalize('NFKC')
      .replace(/\p{Cf}/gu, '')
      .trim()
      .split(/(?:^|\s)(?:#|;|\/\/)/);
    if (line === '') return;
    const shown = line.slice(0, MOST_SHOWN_CHARACTERS).replace(/\p{Cc}/gu, ' ');
    const { digits, address } =
      parseEntry(line.trim()) ??
      refuse(`"${shown}" is not a number and an address. Write it like "555-0100 bbs.example.org:23"`);
    const earlier = book.get(digits);
    if (earlier && (earlier.host !== address.host || earlier.port !== address.port)) {
      refuse(`${digits} is already listed with another address. Keep one of them`);
    }
    book.set(digits, address);
  });
  return book;
}

export function readPhoneBook(path: string): PhoneBook {
  return parsePhoneBook(readTextFile(path, 'phone book'), path);
}

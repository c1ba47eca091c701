import { UserError } from '../../base/errors.ts';
import { readTextFile } from '../../node/text-file.ts';
import { parseAddress, type Address } from '../net/address.ts';

export const TELNET_PORT = 23;
const FORMAT_VERSION = 1;

/** Addresses by number, as `digitsOf` gives it. */
export type PhoneBook = ReadonlyMap<string, Address>;

/** A number without its punctuation and pauses. Undefined for anything that is not a number. */
export function digitsOf(number: string): string | undefined {
  const digits = number.normalize('NFKC').replace(/[\s()\-\u2010-\u2015\u2212+.,/!@WTP]/gi, '');
  return /^[\d*#]+$/.test(digits) ? digits : undefined;
}

/** Each line is a number and then `HOST[:PORT]`, as in DOSBox. A comment starts with `#` or `;` and a space, or a line. */
export function parsePhoneBook(text: string, path: string): PhoneBook {
  const book = new Map<string, Address>();
  text.split('\n').forEach((whole, index) => {
    const refuse = (problem: string): never => {
      throw new UserError(`${path}, line ${index + 1}: ${problem}.`);
    };
    const version = /^\s*#\s*dosline phone book (\d+)\s*$/i.exec(whole)?.[1];
    if (Number(version) > FORMAT_VERSION)
      refuse(`version ${version} needs a newer Dosline. Upgrade, or use another file`);
    const line = whole.replace(/(^|\s)(#|;|\/\/).*/, '').trim();
    if (line === '') return;
    const [, number = '', destination = ''] = /^(.*[^\s=])[\s=]+([^\s=]+)$/.exec(line.slice(0, 512)) ?? [];
    const digits = digitsOf(number);
    // A line with the host left out would otherwise read the end of its number as one.
    const hasHost = /[a-z:]|^\d+(\.\d+){3}$/i.test(destination);
    const address = hasHost ? parseAddress(destination.replace(/^telnet:\/\//i, ''), { port: TELNET_PORT }) : undefined;
    if (digits === undefined || !address) {
      return refuse(
        `"${line.slice(0, 80)}" is not a number and an address. Write it like "555-0100 bbs.example.org:23"`,
      );
    }
    const earlier = book.get(digits);
    if (earlier && (earlier.host !== address.host || earlier.port !== address.port)) {
      refuse(`${number} is already listed with another address. Keep one of them`);
    }
    book.set(digits, address);
  });
  return book;
}

export function readPhoneBook(path: string): PhoneBook {
  return parsePhoneBook(readTextFile(path, 'phone book'), path);
}

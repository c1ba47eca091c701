import { UserError, codeOf, messageOf } from '../../base/errors.ts';

export const LOOPBACK = '127.0.0.1';

export interface Address {
  readonly host: string;
  readonly port: number;
}

/** `HOST:PORT`, with an IPv6 address in brackets. What is left out comes from `defaults`, if it has it. */
export function parseAddress(text: string, defaults: Partial<Address> = {}): Address | undefined {
  const match = /^(?:\[([\da-f:.]+)\]|([\w.-]{0,253}))(?::(\d{1,5}))?$/i.exec(/^\d+$/.test(text) ? `:${text}` : text);
  const host = match?.[1] || match?.[2] || defaults.host;
  const port = match?.[3] === undefined ? defaults.port : Number(match[3]);
  return match && host && port && port <= 65_535 ? { host, port } : undefined;
}

/** The address in a target such as `tcp://HOST:PORT`. */
export function addressOfTarget(target: string, syntax: string, defaults?: Partial<Address>): Address {
  const address = parseAddress(target.slice(target.indexOf('://') + 3).replace(/\/$/, ''), defaults);
  if (!address) throw new UserError(`"${target}" is not an address: write ${syntax}, with a port from 1 to 65535.`);
  return address;
}

export function describeAddress({ host, port }: Address): string {
  return `${host.includes(':') ? `[${host}]` : host}:${port}`;
}

const CAUSES: Partial<Record<string, string>> = {
  ECONNREFUSED: 'nothing is listening there. Check the port, and that the server is running',
  ENOTFOUND: 'there is no such host. Check its name',
  EAI_AGAIN: 'its name could not be looked up. Check the name, and the network',
  ETIMEDOUT: 'it did not answer. Check the address, and the network',
  EADDRINUSE: 'the port is in use. Close the program that has it, or choose another',
  EADDRNOTAVAIL: "that is not one of this computer's addresses. Leave the address out, or use 0.0.0.0 for all",
  EACCES: 'permission is denied. Choose a port above 1023',
};

/** A socket's failure, as a cause and a remedy. */
export function explainSocketError(error: unknown): string {
  return CAUSES[codeOf(error) ?? ''] ?? `${messageOf(error)}. Check the address, and the network`;
}

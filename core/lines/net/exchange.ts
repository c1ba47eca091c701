// Listening ports. Several lines may share one, and each caller goes to a line that is free.
import { createServer, type Server } from 'node:net';
import { UserError } from '../../base/errors.ts';
import { describeAddress, explainSocketError, type Address } from './address.ts';
import { Peer } from './peer.ts';

const ALL_BUSY = '\r\nAll lines are busy. Please call again later.\r\n';
/** Counting callers who are being turned away. */
const MOST_CONNECTIONS = 256;

export interface Extension {
  /** 0 for busy. Of the others, the highest gets the call. */
  readiness(): number;
  takeCall(peer: Peer): void;
}

interface Exchange {
  readonly server: Server;
  readonly listening: Promise<void>;
  readonly extensions: Set<Extension>;
}

const exchanges = new Map<string, Exchange>();

function openExchange(address: Address): Exchange {
  const extensions = new Set<Extension>();
  const server = createServer((socket) => {
    const peer = new Peer(socket);
    const [best] = [...extensions].sort((a, b) => b.readiness() - a.readiness());
    if (best && best.readiness() > 0) return best.takeCall(peer);
    peer.send(Buffer.from(ALL_BUSY));
    void peer.end();
  });
  server.maxConnections = MOST_CONNECTIONS;
  const listening = new Promise<void>((resolve, reject) => server.on('error', reject).listen(address, resolve));
  return { server, listening, extensions };
}

/** Returns the function that leaves again. */
export async function joinExchange(address: Address, extension: Extension): Promise<() => void> {
  const name = describeAddress(address);
  const exchange = exchanges.get(name) ?? openExchange(address);
  exchanges.set(name, exchange);
  exchange.extensions.add(extension);
  const leave = (): void => {
    if (!exchange.extensions.delete(extension) || exchange.extensions.size > 0) return;
    exchanges.delete(name);
    exchange.server.close();
  };
  await exchange.listening.catch((error: unknown) => {
    leave();
    throw new UserError(`Cannot listen on ${name}: ${explainSocketError(error)}.`);
  });
  return leave;
}

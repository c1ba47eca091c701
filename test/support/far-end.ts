import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';
import { onTestFinished, vi } from 'vitest';
import { PATIENTLY, gather } from './pty.ts';

/** A TCP server on loopback that ends with the test. */
export async function serve(accept: (socket: Socket) => void) {
  const server = createServer((socket) => {
    onTestFinished(() => void socket.destroy());
    accept(socket.on('error', () => undefined));
  }).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  return { server, port: (server.address() as AddressInfo).port };
}

/** A server that gathers what each of its callers sends. */
export async function farEnd() {
  const calls: ReturnType<typeof gather<Socket>>[] = [];
  const { port } = await serve((socket) => calls.push(gather(socket)));
  return { port, calls, call: (index: number) => vi.waitUntil(() => calls[index], PATIENTLY) };
}

export async function freePort() {
  const { server, port } = await serve(() => undefined);
  await once(server.close(), 'close');
  return port;
}

export async function dial(port: number) {
  const socket = connect(port, '127.0.0.1');
  onTestFinished(() => void socket.destroy());
  await once(socket, 'connect');
  return gather(socket);
}

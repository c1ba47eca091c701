// The C functions that the port controls use, through koffi. Tests put stand-ins in their place.
import { getSystemErrorName } from 'node:util';
import koffi from 'koffi';

/** Each throws an error with a `code`, such as ENOTTY. */
export interface UnixCalls {
  ioctl(request: number, argument?: Uint8Array): void;
  /** The same, on another thread. */
  ioctlLater(request: number, argument: Uint8Array): Promise<void>;
  tcflush(queue: number): void;
}

/** Calls a function of kernel32 whose first argument is the port's handle. Throws if it returns false. */
export type WindowsCall = (name: string, ...rest: (Uint8Array | number)[]) => void;

function check(result: number): void {
  if (result !== -1) return;
  const code = getSystemErrorName(-koffi.errno());
  throw Object.assign(new Error(code), { code });
}

export function unixCalls(descriptor: number): UnixCalls {
  // The process's own symbols rather than libc by name, so that a preloaded library is obeyed.
  const library = koffi.load(null);
  const flush = library.func('int tcflush(int, int)');
  const tcflush = (queue: number): void => check(flush(descriptor, queue));
  if (process.platform === 'darwin') {
    // Apple's processors pass variadic arguments differently, and koffi makes such calls only on this thread.
    const variadic = library.func('int ioctl(int, unsigned long, ...)');
    const ioctl: UnixCalls['ioctl'] = (request, argument) =>
      check(variadic(descriptor, request, 'void *', argument ?? null));
    return { ioctl, ioctlLater: async (request, argument) => ioctl(request, argument), tcflush };
  }
  const fixed = library.func('int ioctl(int, unsigned long, void *)');
  return {
    ioctl: (request, argument) => check(fixed(descriptor, request, argument ?? null)),
    ioctlLater: (request, argument) =>
      new Promise((resolve, reject) => {
        fixed.async(descriptor, request, argument, (error: unknown, result: number) =>
          error || result === -1 ? reject(new Error('the port stopped answering')) : resolve(),
        );
      }),
    tcflush,
  };
}

export function windowsCall(handle: number): WindowsCall {
  const library = koffi.load('kernel32.dll');
  const lastError = library.func('__stdcall', 'GetLastError', 'uint32', []);
  const functions = new Map<string, (...all: unknown[]) => number>();
  return (name, ...rest) => {
    const types = rest.map((argument) => (typeof argument === 'number' ? 'uint32' : 'void *'));
    const call = functions.get(name) ?? library.func('__stdcall', name, 'int', ['intptr_t', ...types]);
    functions.set(name, call);
    if (call(handle, ...rest) === 0) throw new Error(`${name} failed with Windows error ${lastError()}`);
  };
}

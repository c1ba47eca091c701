import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { V86 } from 'v86';
import { builtFile } from '../../node/built-file.ts';
import { MEMORY_BYTES } from '../pc.ts';
import { wasm, type V86Class, type V86Cpu, type V86Disk, type V86Imports } from './internals.ts';
import { exposeLimits } from './wasm-patch.ts';

const VIDEO_MEMORY_BYTES = 1024 * 1024;

export interface Limits {
  /** Instructions after which `main_loop` returns, at the end of a block. */
  readonly sliceLimit: { value: number };
  /** Instructions after which a backward jump ends a block. */
  readonly blockLimit: { value: number };
}

export interface Disks {
  readonly fda?: V86Disk;
  readonly hda?: V86Disk;
}

let compiled: object | undefined;

function rom(name: string): { buffer: ArrayBuffer } {
  return { buffer: new Uint8Array(readFileSync(builtFile(`bios/${name}`))).buffer };
}

/** Makes a v86 at the moment of power-on. `rewire` replaces some of what its WebAssembly calls. */
export async function loadV86(
  disks: Disks,
  rewire: (original: V86Imports) => Partial<V86Imports>,
): Promise<{ cpu: V86Cpu; limits: Limits }> {
  compiled ??= new wasm.Module(
    exposeLimits(readFileSync(createRequire(import.meta.url).resolve('v86/build/v86.wasm'))),
  );
  const module = compiled;
  let limits: Limits | undefined;
  const emulator = new (V86 as unknown as V86Class)({
    wasm_fn: ({ env }: { env: V86Imports }): Promise<object> => {
      const { exports } = new wasm.Instance(module, { env: { ...env, ...rewire(env) } });
      limits = exports as unknown as Limits;
      return Promise.resolve(exports);
    },
    bios: rom('seabios.bin'),
    vga_bios: rom('vgabios.bin'),
    ...disks,
    memory_size: MEMORY_BYTES,
    vga_memory_size: VIDEO_MEMORY_BYTES,
    net_device: { type: 'none' },
    disable_jit: true,
    disable_keyboard: true,
    disable_mouse: true,
    disable_speaker: true,
    fastboot: true,
  });
  await new Promise<void>((resolve) => emulator.add_listener('emulator-loaded', resolve));
  return { cpu: emulator.v86.cpu, limits: limits as Limits };
}

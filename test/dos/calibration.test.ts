import { expect, test } from 'vitest';
import { guest } from '../support/assemble.ts';
import { runDos } from '../support/dos.ts';
import { lacks } from '../support/tools.ts';

test.skipIf(lacks('nasm')).each([
  ['486', 0],
  ['max', 0],
  ['500', 200],
])("at --cpu %s, Turbo Pascal's way of timing a loop ends with %d", async (cpu, code) => {
  expect((await runDos('T', { cpu, files: { 'T.COM': guest('calibrate') } })).code).toBe(code);
});

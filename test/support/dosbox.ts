import { join } from 'node:path';
import { start } from './dosline.ts';
import { scratchFolder } from './scratch.ts';

/** Runs commands in DOSBox, with no window, `folder` as C: and COM1 as `serial` says. */
export function dosbox(folder: string, serial: string, ...commands: string[]) {
  const lines = ['[cpu]', 'cycles=fixed 10000', '[mixer]', 'nosound=true', '[serial]', `serial1=${serial}`];
  const home = scratchFolder({
    conf: [...lines, '[autoexec]', `mount c ${folder}`, 'c:', ...commands, 'exit'].join('\n'),
  });
  const env = { ...process.env, HOME: home, SDL_VIDEODRIVER: 'dummy', SDL_AUDIODRIVER: 'dummy' };
  return start('dosbox', ['-conf', join(home, 'conf')], { env });
}

// Folders in which the real programs are ready to run. Each is set up by running its own installer in Dosline.
import { cpSync, mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { runDos, startDos } from '../support/dos.ts';
import { copyPrograms } from '../support/programs.ts';
import { scratchFolder } from '../support/scratch.ts';

export function kermit() {
  const folder = copyPrograms('kermit');
  rmSync(join(folder, 'MSKERMIT.INI'), { force: true });
  return folder;
}

export async function procomm() {
  const folder = copyPrograms('procomm');
  await runDos('PRCMPGM', { folder, cpu: '40' });
  return folder;
}

export async function qmodem() {
  const folder = copyPrograms('qmodem');
  const installer = await startDos({ folder, command: 'QINSTALL' });
  installer.type('{wait 1}\r{wait 1}Y{wait 1}{Left}{wait 1}\r{wait 1}\r{wait 1}\r');
  installer.finish();
  return folder;
}

/** It must be at C:\RENEGADE, with the folders that a repository cannot hold empty. */
export function renegade() {
  const folder = scratchFolder();
  cpSync(copyPrograms('renegade'), join(folder, 'RENEGADE'), { recursive: true });
  for (const name of ['ATTACH', 'ECHOMAIL', 'NETMAIL', 'NODELIST', 'TEMP'])
    mkdirSync(join(folder, 'RENEGADE', name), { recursive: true });
  return folder;
}

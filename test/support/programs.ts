import { cpSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder } from './scratch.ts';

const PROGRAMS = process.env.DOSLINE_PROGRAMS;

/** For `skipIf`: whether the folder named by DOSLINE_PROGRAMS lacks any of these real DOS programs' folders. */
export function lacksPrograms(...names: string[]) {
  const missing = names.filter((name) => !PROGRAMS || !existsSync(join(PROGRAMS, name)));
  if (missing.length > 0) console.warn(`Skipping tests that need ${missing.join(', ')} under DOSLINE_PROGRAMS.`);
  return missing.length > 0;
}

/** A scratch folder holding copies of these programs' files. */
export function copyPrograms(...names: string[]) {
  const folder = scratchFolder();
  for (const name of names) cpSync(join(PROGRAMS!, name), folder, { recursive: true });
  return folder;
}

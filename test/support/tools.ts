import { accessSync, constants } from 'node:fs';
import { delimiter, join } from 'node:path';

/** The full path of a system tool, or undefined. */
export function findTool(name: string) {
  for (const folder of [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin']) {
    try {
      accessSync(join(folder, name), constants.X_OK);
      return join(folder, name);
    } catch {
      continue;
    }
  }
  return undefined;
}

/** For `describe.skipIf(lacks('socat'))`: says which tools are missing, so that no test is skipped in silence. */
export function lacks(...names: string[]) {
  const missing = names.filter((name) => !findTool(name));
  if (missing.length > 0)
    console.warn(`Skipping tests that need ${missing.join(', ')}. "npm test" names the packages.`);
  return missing.length > 0;
}

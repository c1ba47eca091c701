import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { UserError } from '../base/errors.ts';

/** Where dist/ is from this code: in an entry, in a chunk, or in the source under test. */
const PLACES = ['./', '../', '../../dist/'];

/** The path of a file that the build puts in dist/. */
export function builtFile(name: string): string {
  const base = import.meta.url;
  const path = PLACES.map((place) => fileURLToPath(new URL(place + name, base))).find((path) => existsSync(path));
  if (path === undefined)
    throw new UserError(`dist/${name} is missing. Run "npm run build", or install Dosline again.`);
  return path;
}

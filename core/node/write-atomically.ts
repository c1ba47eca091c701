import { randomUUID } from 'node:crypto';
import { accessSync, chmodSync, constants, realpathSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { UserError, codeOf, messageOf } from '../base/errors.ts';

const CAUSES: Readonly<Record<string, string>> = {
  ENOSPC: 'the disk is full',
  ENOENT: 'its folder does not exist',
  EACCES: 'it or its folder is read-only',
  EROFS: 'the disk is read-only',
};

/** Replaces a file whole or not at all, keeping its permissions and any link to it. `what` names it in errors. */
export function writeAtomically(path: string, text: string, what: string): void {
  let temporary: string | undefined;
  try {
    const existing = statSync(path, { throwIfNoEntry: false });
    if (existing && !existing.isFile()) throw new Error('that is not a file');
    // A rename would replace even a read-only file.
    if (existing) accessSync(path, constants.W_OK);
    const target = existing ? realpathSync(path) : path;
    temporary = join(dirname(target), `.${randomUUID()}.tmp`);
    writeFileSync(temporary, text, { flag: 'wx', flush: true });
    if (existing) chmodSync(temporary, existing.mode);
    renameSync(temporary, target);
  } catch (error) {
    if (temporary) rmSync(temporary, { force: true });
    const cause = CAUSES[codeOf(error) ?? ''] ?? messageOf(error);
    throw new UserError(`Cannot save the ${what} ${path}: ${cause}. Nothing was changed; choose another place.`);
  }
}

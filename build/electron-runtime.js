// Finds or fetches Electron's binary without loading its package, which would start a download that has no time limit.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

const RELEASES = 'https://github.com/electron/electron/releases/download/';
const ANSWER_LIMIT_MS = 5000;
const DOWNLOAD_LIMIT_MS = 10 * 60_000;

const packageFolder = () => dirname(createRequire(import.meta.url).resolve('electron/package.json'));

export function findRuntime() {
  const pathFile = join(packageFolder(), 'path.txt');
  const name = existsSync(pathFile) ? readFileSync(pathFile, 'utf8') : 'electron';
  const path = join(process.env.ELECTRON_OVERRIDE_DIST_PATH ?? join(packageFolder(), 'dist'), name);
  return existsSync(path) ? path : undefined;
}

/** Whether the server neither answers nor refuses, as behind a firewall that drops packets. */
async function isServerSilent() {
  const { env } = process;
  if (env.ELECTRON_GET_USE_PROXY) return false;
  const url = env.npm_config_electron_mirror || env.ELECTRON_MIRROR || RELEASES;
  const answer = fetch(url, { method: 'HEAD', redirect: 'manual', signal: AbortSignal.timeout(ANSWER_LIMIT_MS) });
  return answer.then(
    () => false,
    (error) => error.name === 'TimeoutError',
  );
}

/** Runs Electron's own installer. Rejects with the reason, in words. */
export async function downloadRuntime() {
  const options = { stdio: ['ignore', 'inherit', 'pipe'], timeout: DOWNLOAD_LIMIT_MS };
  const installer = spawn(process.execPath, [join(packageFolder(), 'install.js')], options);
  let complaint = '';
  installer.stderr.on('data', (text) => (complaint += text));
  void isServerSilent().then((isSilent) => isSilent && installer.kill());
  await once(installer, 'close');
  const path = findRuntime();
  if (path) return path;
  const cause = installer.killed
    ? 'its server did not answer in time'
    : (/^\w*Error.*/m.exec(complaint)?.[0] ?? complaint);
  throw new Error(`Electron could not be downloaded (${cause})`);
}

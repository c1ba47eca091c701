// Builds all of dist/. `npm start` takes the time of dist/built as that of the last whole build.
import { execFileSync } from 'node:child_process';
import { copyFileSync, cpSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { build } from 'vite';
import { buildCore, root } from './build-core.js';
import { buildPreload } from './build-preload.js';

rmSync(join(root, 'dist/built'), { force: true });
await buildCore();
await buildPreload(join(root, 'dist/electron'));
await build({ configFile: join(root, 'renderer/vite.config.js'), build: { license: { fileName: 'LICENSES.md' } } });

rmSync(join(root, 'dist/types'), { recursive: true, force: true });
const compiler = createRequire(import.meta.url).resolve('typescript/bin/tsc');
execFileSync(process.execPath, [compiler, '-p', join(root, 'build/tsconfig.types.json')], { stdio: 'inherit' });

copyFileSync(join(root, 'build/icons/256x256.png'), join(root, 'dist/electron/icon.png'));
cpSync(join(root, 'build/licenses'), join(root, 'dist/licenses'), { recursive: true });
writeFileSync(join(root, 'dist/built'), '');

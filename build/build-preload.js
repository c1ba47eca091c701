import { build } from 'vite';
import { root } from './build-core.js';

/** A sandboxed preload script is one CommonJS file, and can require little but `electron`. */
export async function buildPreload(outDir) {
  await build({
    root,
    configFile: false,
    logLevel: 'warn',
    build: {
      outDir,
      emptyOutDir: false,
      minify: false,
      lib: { entry: 'electron/preload.ts', formats: ['cjs'], fileName: () => 'preload.cjs' },
      rolldownOptions: { external: ['electron'] },
    },
  });
}

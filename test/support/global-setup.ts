import { execFileSync } from 'node:child_process';

/** Tests run the built command, worker and page, so all are rebuilt from the source first. */
export default function setUp() {
  execFileSync(process.execPath, ['build/build.js'], {
    stdio: 'inherit',
    env: { ...process.env, NODE_ENV: 'production' },
  });
}

// Runs the soak test for 30 minutes, or for the minutes given, with a core kept busy.
import { spawn } from 'node:child_process';
import { startVitest } from 'vitest/node';

const minutes = Number(process.argv[2] ?? 30);
if (!(minutes > 0)) {
  console.error(`"${process.argv[2]}" is not a number of minutes.`);
  process.exit(1);
}
process.env.DOSLINE_SOAK_MINUTES = String(minutes);
// It ends by itself too, in case this process is killed.
const load = spawn(process.execPath, ['-e', `for (const end = Date.now() + ${minutes * 60_000}; Date.now() < end; );`]);
const vitest = await startVitest('test', ['test/soak/'], { watch: false, disableConsoleIntercept: true });
load.kill();
await vitest.close();

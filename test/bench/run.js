// Runs the benchmark. Its parts are Vitest cases only to share the tests' supports; a word chooses some by name.
import { startVitest } from 'vitest/node';

const options = {
  watch: false,
  include: ['test/bench/*.bench.ts'],
  testNamePattern: process.argv[2],
  testTimeout: 600_000,
};
const vitest = await startVitest('test', [], {
  ...options,
  fileParallelism: false,
  reporters: ['dot'],
  disableConsoleIntercept: true,
});
await vitest.close();

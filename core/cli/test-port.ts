import type { Command } from 'commander';

export function addTestPortCommand(program: Command): void {
  program
    .command('test-port')
    .description('check a port through a loopback plug; exits with 0 only if its data comes back whole')
    .argument('<SPEC>', 'the port, as for --com1; add ",baud=N" to try one rate alone')
    .action(async (spec: string) => {
      const { testPort } = await import('./test-port-checks.ts');
      process.exitCode = (await testPort(spec, console.log)) ? 0 : 1;
    });
}

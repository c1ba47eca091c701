import type { Command } from 'commander';

export function addPortsCommand(program: Command): void {
  program
    .command('ports')
    .description("list the host's serial ports")
    .option('--json', 'print them as JSON')
    .action(async ({ json }: { json?: boolean }) => {
      const ports = await (await import('../lines/host/list-ports.ts')).listPorts();
      if (json) return console.log(JSON.stringify(ports, undefined, 2));
      if (ports.length === 0) return console.error('No serial ports were found. Plug an adapter in, and try again.');
      // An adapter chooses its own name, which must not steer the terminal.
      const rows = [
        ['PORT', 'ADAPTER', 'SERIAL NUMBER'],
        ...ports.map(({ path, name, serialNumber }) => [path, name, serialNumber ?? '-']),
      ].map((row) => row.map((cell) => cell.replace(/\p{Cc}/gu, ' ')));
      const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
      for (const row of rows)
        console.log(
          row
            .map((cell, column) => cell.padEnd(widths[column]))
            .join('  ')
            .trimEnd(),
        );
    });
}

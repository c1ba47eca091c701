// The same guests in Dosline and in DOSBox, on the same kind of pty.
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { guest } from '../support/assemble.ts';
import { dosline, start } from '../support/dosline.ts';
import { seededBytes } from '../support/random.ts';
import { scratchFolder } from '../support/scratch.ts';
import { lacks } from '../support/tools.ts';
import { farEnd, type FarEnd } from './far-end.ts';
import { cpuMs, median, report, residentMib } from './figures.ts';

type Speed = '486' | 'max';
const LINE_RATE = 11_520;
/** Covers the sender's own pauses, so that the line is never idle. */
const DUPLEX_LEAD = 128;
/** A DOSBox cycle is an instruction, and they are counted by the millisecond. */
const DOSBOX_SPEEDS = { '486': 'core=normal\ncycles=fixed 26000', max: 'core=dynamic\ncycles=max' };

const EMULATORS = [
  (cwd: string, speed: Speed, paths: string[]) =>
    dosline(['run', '--cpu', speed, ...paths.flatMap((path, index) => [`--com${index + 1}`, path]), '--', 'T'], {
      cwd,
    }),
  (cwd: string, speed: Speed, paths: string[]) => {
    const ports = paths.map((path, index) => `serial${index + 1}=directserial realport:${path.replace('/dev/', '')}`);
    const settings = `[cpu]\n${DOSBOX_SPEEDS[speed]}\n[mixer]\nnosound=true\n[serial]\n${ports.join('\n')}\n[autoexec]\nmount c ${cwd}\nc:\nT\n`;
    const home = scratchFolder({ 'bench.conf': settings });
    const env = { ...process.env, HOME: home, SDL_VIDEODRIVER: 'dummy', SDL_AUDIODRIVER: 'dummy' };
    return start('dosbox', ['-conf', 'bench.conf'], { cwd: home, env, stdio: 'ignore' });
  },
];

interface Trial {
  readonly ends: FarEnd[];
  readonly pid: number;
  /** From the launch to the guest's first byte. */
  readonly launchMs: number;
}

function pause(durationMs: number) {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, durationMs);
}

/** The results of `runs` trials of each emulator, taken in turn. */
async function trials<T>(
  program: Buffer,
  speed: Speed,
  measure: (trial: Trial) => T | Promise<T>,
  { runs = 1, ports = 1 } = {},
) {
  const cwd = scratchFolder({ 'T.COM': program });
  const results = EMULATORS.map((): T[] => []);
  for (let run = 0; run < runs * EMULATORS.length; run++) {
    const ends = Array.from({ length: ports }, farEnd);
    const startMs = performance.now();
    const { child, done } = EMULATORS[run % 2](
      cwd,
      speed,
      ends.map(({ path }) => path),
    );
    const launchMs = ends.map((end) => end.await().atMs)[0] - startMs;
    results[run % 2].push(await measure({ ends, pid: child.pid!, launchMs }));
    child.kill('SIGKILL');
    await done;
  }
  return results;
}

/** Each emulator's median. */
async function compare(...setup: Parameters<typeof trials<number>>) {
  return (await trials(...setup)).map(median) as [number, number];
}

/** Sends each port eleven seconds of bytes at the line rate. The slowest echo is timed over the last ten. */
function duplex({ ends }: Trial) {
  const bytes = seededBytes(LINE_RATE * 11 + DUPLEX_LEAD);
  const streams = ends.map((end) => ({ end, sent: 0, echo: Buffer.alloc(bytes.length), count: 0, timed: 0 }));
  const startMs = performance.now();
  for (let elapsedMs = 0, heardMs = 0; elapsedMs < heardMs + 1000; elapsedMs = performance.now() - startMs) {
    const due = Math.floor((LINE_RATE * elapsedMs) / 1000) + DUPLEX_LEAD;
    for (const stream of streams) {
      stream.sent += stream.end.write(bytes.subarray(stream.sent, due));
      const count = stream.end.read(0).copy(stream.echo, stream.count);
      stream.count += count;
      if (count > 0) heardMs = elapsedMs;
      if (elapsedMs >= 1000 && elapsedMs < 11_000) stream.timed += count;
    }
    pause(4);
  }
  return {
    percent: (Math.min(...streams.map(({ timed }) => timed)) / (LINE_RATE * 10)) * 100,
    lost: streams.reduce((sum, { count }) => sum + bytes.length - count, 0),
    isIntact: streams.every(({ echo }) => echo.equals(bytes)),
  };
}

describe.skipIf(lacks('nasm', 'dosbox'))('against DOSBox', () => {
  test('echo', async () => {
    const echoMs = async ({ ends: [end] }: Trial) => {
      const times = [];
      for (let count = 0; count < 1000; count++) {
        // Uneven pauses, so as not to fall into step with either emulator's own beat.
        pause(2 + ((count * 0.37) % 3));
        const sentMs = performance.now();
        end.write(Uint8Array.of(count));
        const { bytes, atMs } = end.await();
        expect([...bytes]).toEqual([count & 0xff]);
        times.push(atMs - sentMs);
      }
      return median(times);
    };
    report(
      'One byte echoed by a polling guest, 486, median',
      'ms',
      ...(await compare(guest('wire/echo'), '486', echoMs, { runs: 5 })),
    );
  });

  test('idle', async () => {
    const cpuPercent = async ({ pid }: Trial) => {
      await sleep(5000);
      const beforeMs = cpuMs(pid);
      await sleep(10_000);
      return (cpuMs(pid) - beforeMs) / 100;
    };
    report(
      'Host CPU while a guest polls keyboard and UART, 486',
      '% of a core',
      ...(await compare(guest('wire/echo'), '486', cpuPercent)),
    );
  });

  test('sieve', async () => {
    const rounds = 5000;
    const sums = new Set<string>();
    const roundsPerSecond = ({ ends: [end] }: Trial) => {
      const startMs = performance.now();
      const { bytes, atMs } = end.await(2);
      sums.add(bytes.toString('hex'));
      return (rounds * 1000) / (atMs - startMs);
    };
    report(
      'Sieve and CRC, max against the dynamic core, median of 3',
      'rounds/s',
      ...(await compare(guest('wire/sieve', { ROUNDS: rounds }), 'max', roundsPerSecond, { runs: 3 })),
    );
    expect(sums.size).toBe(1);
  });

  test('launch', async () => {
    report(
      "Launch to the guest's first byte, median of 7",
      'ms',
      ...(await compare(guest('wire/echo'), '486', ({ launchMs }) => launchMs, { runs: 7 })),
    );
  });

  test.each([1, 4])('duplex on %d', async (ports) => {
    const measure = (trial: Trial) => ({ ...duplex(trial), mebibytes: residentMib(trial.pid) });
    const [[ours], [theirs]] = await trials(guest('wire/echo', { PORTS: ports }), '486', measure, { ports });
    report(`115200 both ways on ${ports} at once, the slowest port`, '% of rate', ours.percent, theirs.percent);
    report('  Lost', 'bytes', ours.lost, theirs.lost);
    report('  Memory afterwards', 'MiB', ours.mebibytes, theirs.mebibytes);
    expect(ours.isIntact).toBe(true);
  });
});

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

/** The median of `runs` trials of each emulator, taken in turn. */
async function compare(
  program: Buffer,
  speed: Speed,
  measure: (trial: Trial) => number | Promise<number>,
  { runs = 1, ports = 1 } = {},
) {
  const cwd = scratchFolder({ 'T.COM': program });
  const results = EMULATORS.map((): number[] => []);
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
  return results.map(median) as [number, number];
}

/** Keeps each port's guest supplied for ten seconds, and returns the slowest echo as a share of the line rate. */
function duplexPercent({ ends }: Trial) {
  const bytes = seededBytes(LINE_RATE * 12);
  const streams = ends.map((end) => ({ end, sent: 0, echoed: 0, echoedEarly: 0 }));
  const startMs = performance.now();
  for (let elapsedMs = 0; elapsedMs < 11_000; elapsedMs = performance.now() - startMs) {
    for (const stream of streams) {
      if (stream.sent - stream.echoed < 1024)
        stream.sent += stream.end.write(bytes.subarray(stream.sent, stream.sent + 1024));
      const piece = stream.end.read(stream === streams[0] ? 5 : 0);
      // A changed or lost byte ends the count.
      if (piece.equals(bytes.subarray(stream.echoed, stream.echoed + piece.length))) stream.echoed += piece.length;
      if (elapsedMs < 1000) stream.echoedEarly = stream.echoed;
    }
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2);
  }
  return (Math.min(...streams.map(({ echoed, echoedEarly }) => echoed - echoedEarly)) / (LINE_RATE * 10)) * 100;
}

describe.skipIf(lacks('nasm', 'dosbox'))('against DOSBox', () => {
  test('echo', async () => {
    const echoMs = async ({ ends: [end] }: Trial) => {
      const times = [];
      for (let count = 0; count < 1000; count++) {
        // Uneven pauses, so as not to fall into step with either emulator's own beat.
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2 + ((count * 0.37) % 3));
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
      ...(await compare(guest('wire/echo'), '486', echoMs)),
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
    const rounds = 6000;
    const sums = new Set<string>();
    const roundsPerSecond = ({ ends: [end] }: Trial) => {
      const startMs = performance.now();
      const { bytes, atMs } = end.await(2);
      sums.add(bytes.toString('hex'));
      return (rounds * 1000) / (atMs - startMs);
    };
    report(
      'Sieve and CRC, max against the dynamic core',
      'rounds/s',
      ...(await compare(guest('wire/sieve', { ROUNDS: rounds }), 'max', roundsPerSecond)),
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
    const figures = await compare(guest('wire/echo', { PORTS: ports }), '486', duplexPercent, { ports });
    report(`115200 both ways on ${ports} at once, the slowest port`, '% of rate', ...figures);
  });

  test('memory', async () => {
    const mebibytes = (trial: Trial) => (duplexPercent(trial), residentMib(trial.pid));
    report(
      'Memory of one machine after ten seconds of traffic',
      'MiB',
      ...(await compare(guest('wire/echo'), '486', mebibytes)),
    );
  });
});

// Real programs move files through a pty that `serialport` has opened.
import { cpSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { dosline } from '../support/dosline.ts';
import { copyPrograms, lacksPrograms } from '../support/programs.ts';
import { ptyPair, runOnEnd } from '../support/pty.ts';
import { seededBytes } from '../support/random.ts';
import { scratchFolder } from '../support/scratch.ts';
import { lacks } from '../support/tools.ts';
import { kermit, procomm, qmodem } from './installs.ts';

/** A whole number of XMODEM's blocks, which it would otherwise pad. */
const FILE = seededBytes(16_384);

/** Sends UP.BIN from DOS, or DOWN.BIN to it, and checks it. Returns what the far end said. */
async function transfer(
  cwd: string,
  flags: string[],
  keys: string,
  command: string,
  [tool, ...args]: string[],
  bytes = FILE,
) {
  const { near, far } = await ptyPair();
  const farFolder = scratchFolder({ 'DOWN.BIN': bytes });
  writeFileSync(join(cwd, 'UP.BIN'), bytes);
  const dos = dosline(['run', '--com1', near + keys, ...flags, '--', command], { cwd });
  const peer = runOnEnd(far, tool, args, farFolder);
  const [{ stderr }, said] = await Promise.all([dos.done, peer.done]);
  const places = args.includes('DOWN.BIN')
    ? [join(cwd, 'DOWN.BIN')]
    : ['UP.BIN', 'up.bin'].map((name) => join(farFolder, name));
  expect(stderr).not.toMatch(/lost|error/);
  expect(readFileSync(places.find(existsSync) ?? places[0]).equals(bytes)).toBe(true);
  return said.stderr;
}

describe.skipIf(lacks('socat', 'sz', 'gkermit'))('transfers', () => {
  describe.skipIf(lacksPrograms('dsz'))('DSZ', () => {
    test('DSZ 1989: receives a file by ZMODEM', async () => {
      await transfer(copyPrograms('dsz'), [], '', 'DSZ port 1 speed 19200 d rz', ['sz', 'DOWN.BIN']);
    });

    test('DSZ 1989: sends a file by ZMODEM', async () => {
      await transfer(copyPrograms('dsz'), [], '', 'DSZ port 1 speed 19200 d sz UP.BIN', ['rz']);
    });

    test.each([
      ['receives', 'rz', ['sz', '-vv', 'DOWN.BIN']],
      ['sends', 'sz UP.BIN', ['rz', '-vv']],
    ])('DSZ 1989: %s 1 MiB at 115200 with no retry', { timeout: 300_000 }, async (_name, command, peer) => {
      const cwd = copyPrograms('dsz');
      writeFileSync(join(cwd, 'GO.BAT'), `SET DSZLOG=DSZ.LOG\r\nDSZ port 1 speed 115200 d ${command}\r\n`);
      const said = await transfer(cwd, [], '', 'GO', peer, seededBytes(1 << 20));
      expect(said).not.toMatch(/retry/i);
      expect(readFileSync(join(cwd, 'DSZ.LOG'), 'latin1')).toMatch(/^[zZ] +1048576 .* 0 errors/);
    });
  });

  describe.skipIf(lacksPrograms('kermit'))('Kermit', () => {
    test.each([
      ['receives', 'receive', ['gkermit', '-i', '-s', 'DOWN.BIN']],
      ['sends', 'send UP.BIN', ['gkermit', '-i', '-r']],
    ])('MS-DOS Kermit 2.30: %s a file, at --cpu 286', async (_name, command, peer) => {
      await transfer(kermit(), ['--cpu', '286'], '', `KERMIT set port 1,set baud 19200,${command}`, peer);
    });
  });

  test.skipIf(lacksPrograms('procomm'))(
    'ProComm 2.4.3: unpacks itself, and a script receives a file by XMODEM',
    async () => {
      const cwd = await procomm();
      writeFileSync(join(cwd, 'T.CMD'), 'SET BAUDRATE 19200\r\nGETFILE XMODEM "DOWN.BIN"\r\nQUIT\r\n');
      await transfer(cwd, [], '', 'PROCOMM /B /FT.CMD', ['sx', 'DOWN.BIN']);
    },
  );

  test.skipIf(lacksPrograms('qmodem'))('Qmodem 4.5: installs, and a script receives a file by XMODEM', async () => {
    const cwd = await qmodem();
    writeFileSync(join(cwd, 'T.SCR'), 'SETCOMM 19200 8 NONE 1\r\nDOWNLOAD C C:\\DOWN.BIN\r\nSYSTEM Y\r\n');
    await transfer(cwd, [], '', 'QMODEM /S=T.SCR', ['sx', 'DOWN.BIN']);
  });

  describe.skipIf(lacksPrograms('renegade', 'dosutils'))('PDZM', () => {
    test.each([
      ['PDZM 1.26: receives a file on the UART', '', 'REM', ''],
      ['PDZM 1.26: receives a file through the built-in FOSSIL', '', 'REM', '-f'],
      ['X00 1.53a: loads, and PDZM receives a file through it', ',fossil=off', 'X00 E', '-f'],
      ['ADF 1.50: loads, and PDZM receives a file through it', ',fossil=off', 'ADF COM1 3F8 4 57600 8192 8192 8', '-f'],
    ])('%s', async (_name, keys, driver, flag) => {
      const cwd = copyPrograms('renegade/PROT');
      cpSync(copyPrograms('dosutils/dosutils'), cwd, { recursive: true });
      writeFileSync(join(cwd, 'GO.BAT'), `${driver}\r\nZM ${flag} -c1 -b19200 -d -h rz\r\n`);
      await transfer(cwd, [], keys, 'GO', ['sz', 'DOWN.BIN']);
    });
  });
});

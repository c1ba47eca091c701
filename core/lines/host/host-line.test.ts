// A real wire, with a stand-in for the device. It has no poller, as on Windows.
import { expect, test, vi } from 'vitest';
import { Probe } from '../../../test/support/line-probe.ts';
import { DEFAULT_FORMAT, Mark, STATUS_LOW } from '../../base/serial.ts';
import { SteppedClock } from '../../base/stepped-clock.ts';
import { STATUS_READY } from '../base-line.ts';
import { HostLine } from './host-line.ts';
import { explainFailure } from './open-port.ts';
import { NO_ERRORS } from './port-control.ts';

async function openDevice() {
  const clock = new SteppedClock();
  let arrive: (text: string) => void;
  const control = {
    hasModemLines: true,
    markErrors: () => true,
    setFormat: vi.fn((format) => ({ ...format, parity: 'none' })),
    setLine: vi.fn(),
    setBreak: vi.fn(),
    setHandshake: vi.fn(),
    setLowLatency: vi.fn(),
    readStatus: vi.fn(async () => STATUS_READY),
    takeErrors: vi.fn(() => NO_ERRORS),
    queuedOutput: vi.fn(() => 0),
    discardOutput: vi.fn(() => void control.queuedOutput.mockReturnValue(0)),
    prepareClose: vi.fn(),
  };
  const binding = {
    fd: 0,
    read: (buffer: Buffer) =>
      new Promise<{ buffer: Buffer; bytesRead: number }>((resolve) => {
        arrive = (text) => resolve({ buffer, bytesRead: buffer.write(text, 'latin1') });
      }),
    write: vi.fn(async () => undefined),
    close: vi.fn(async () => undefined),
  };
  const findAgain = vi.fn(async (): Promise<string | undefined> => undefined);
  const open = vi.fn(async () => ({ binding, control, isPty: false, findAgain }));
  const near = new Probe(await HostLine.open('COM3', clock, open));
  const wait = (durationMs: number) => new Promise((done) => setImmediate(done, clock.advance(durationMs)));
  return { near, control, binding, open, findAgain, wait, arrive: (text: string) => arrive(text) };
}

test('gives errors with their bytes, counts overruns, and sees a status change within 5 ms', async () => {
  const { near, control, wait, arrive } = await openDevice();
  control.takeErrors.mockReturnValueOnce({ overruns: 2, parity: 1, framing: 0, breaks: 1 });
  arrive('a\xff\0b\xff\xff\xff\0\0');
  control.readStatus.mockResolvedValue({ ...STATUS_READY, ri: true });
  await wait(5);
  expect(near.text).toBe('ab\xff\0');
  expect(near.marks).toEqual([
    { at: 1, mark: Mark.PARITY },
    { at: 3, mark: Mark.BREAK },
  ]);
  expect([near.losses[0].count, near.line.status().ri]).toEqual([2, true]);
});

test('reports the format that the adapter kept, and a call that it lacks', async () => {
  const { near, control } = await openDevice();
  control.setBreak.mockImplementation(() => {
    throw new Error('ENOTTY');
  });
  near.line.setFormat({ ...DEFAULT_FORMAT, parity: 'mark' });
  near.set({ break: true });
  await near.send('one');
  await near.send('two');
  expect([near.formats, near.notices[0].text]).toEqual([
    [DEFAULT_FORMAT],
    expect.stringMatching(/COM3 could not send a break/),
  ]);
});

test('never asks for a break behind output that CTS holds', async () => {
  const { near, control, wait } = await openDevice();
  near.line.setOutputHandshake!(true);
  control.readStatus.mockResolvedValue(STATUS_LOW);
  control.queuedOutput.mockReturnValue(9);
  await wait(5);
  near.set({ break: true });
  await wait(0);
  expect(control.discardOutput).toHaveBeenCalledBefore(control.setBreak);
  expect(near.losses).toMatchObject([{ direction: 'tx', count: 9 }]);
});

test('an unplugged adapter drops the inputs, and is set up again under its new name', async () => {
  const { near, control, binding, open, findAgain, wait } = await openDevice();
  control.readStatus.mockRejectedValueOnce(new Error('EIO'));
  await wait(5);
  expect([near.line.status(), near.line.write(Buffer.from('waits'))]).toEqual([STATUS_LOW, 0]);
  expect(binding.close).toHaveBeenCalledOnce();
  const format = { ...DEFAULT_FORMAT, baud: 10_400 };
  near.line.setFormat(format);
  near.line.setOutputHandshake!(true);
  near.set({ dtr: true });
  await wait(500);
  findAgain.mockResolvedValue('COM7');
  control.setLine.mockClear();
  await wait(500);
  expect(open).toHaveBeenLastCalledWith('COM7');
  expect(control.setLine.mock.calls).toEqual([
    ['dtr', true],
    ['rts', false],
  ]);
  expect(control.setHandshake).toHaveBeenLastCalledWith(true);
  expect([near.formats, near.presences, near.line.status()]).toEqual([[format], [false, true], STATUS_READY]);
});

test.each([
  ['/dev/locked', 'Error: Permission denied, cannot open /dev/locked', /permission is denied. Join the dialout group/],
  ['/dev/ttyUSB0', 'Error: Device or resource busy, cannot open /dev/ttyUSB0', /it is busy/],
  ['COM3', 'Opening COM3: Access denied', /it is busy/],
  ['COM3', 'Opening COM3: File not found', /no such port/],
])('explains why %s gave "%s"', (path, cause, explanation) => {
  expect(explainFailure(path, cause).message).toMatch(explanation);
});

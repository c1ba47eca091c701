import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { FakeLine, bytesOf, driverBench, settle, textOf } from '../../test/support/fake-line.ts';
import { byUrgency } from './driver.ts';
import { decodeMinor, encodeMinor, fromAsyMinor } from './minor.ts';

const [DIRECT, DIALOUT, DIALIN, SHARED, FULL] = [0, 64, 128, 192, 16];

describe('minor numbers', () => {
  test('hold the mode, the flow and the unit', () => {
    expect(decodeMinor(80 + 3)).toEqual({ unit: 3, mode: 'dialout', flow: 'full' });
    expect(decodeMinor(208)).toEqual({ unit: 0, mode: 'dialin-shared', flow: 'full' });
    expect(decodeMinor(128 + 32 + 15)).toEqual({ unit: 15, mode: 'dialin', flow: 'output' });
    expect(decodeMinor(48)).toEqual({ unit: 0, mode: 'direct', flow: 'half' });
    for (let minor = 0; minor < 256; minor++) expect(encodeMinor(decodeMinor(minor))).toBe(minor);
  });

  test("asy's are direct, shared dial-in and dial-out", () => {
    expect([1, 17, 33].map(fromAsyMinor)).toEqual([DIRECT + 1, SHARED + 1, DIALOUT + 1]);
    expect(() => fromAsyMinor(48)).toThrow('0 to 47');
  });

  test('there are sixteen units, and one with no line gives ENXIO', async () => {
    const { driver, clock } = driverBench();
    for (const minor of [1, 256, -1, 0.5])
      expect(() => driver.open(minor)).toThrow(expect.objectContaining({ code: 'ENXIO' }));
    for (let unit = 1; unit < 16; unit++) expect(driver.attach(new FakeLine(clock))).toBe(unit);
    expect(() => driver.attach(new FakeLine(clock))).toThrow('All 16 units');
    await driver.detach(7);
    expect(driver.attach(new FakeLine(clock))).toBe(7);
  });

  test('units are served fastest first, and NO_OVERRUN last', async () => {
    const { driver, clock, open } = driverBench({ noOverrun: true });
    for (const [unit, baud] of [115_200, 2400, 38_400].entries()) {
      if (unit > 0) driver.attach(new FakeLine(clock));
      await open(unit, { termio: { baud } });
    }
    expect([0, 1, 2].sort((a, b) => byUrgency(driver.unit(a), driver.unit(b)))).toEqual([2, 1, 0]);
  });
});

describe('the interlock', () => {
  const [BLOCKING, AT_ONCE] = [{}, { nonBlocking: true }];
  // The first open, whether a call has come, the second open, and the states of both.
  test.each([
    [DIALIN, false, DIALOUT, BLOCKING, 'waiting EBUSY'],
    [DIALIN, false, DIRECT, BLOCKING, 'waiting EBUSY'],
    [DIALIN, false, DIALIN, BLOCKING, 'waiting waiting'],
    [DIALIN, false, DIALIN + FULL, BLOCKING, 'waiting EBUSY'],
    [DIALIN, false, DIALIN, AT_ONCE, 'open open'],
    [DIALIN, false, SHARED, AT_ONCE, 'waiting EBUSY'],
    [SHARED, false, DIALOUT, BLOCKING, 'waiting open'],
    [SHARED, false, DIRECT, BLOCKING, 'waiting open'],
    [SHARED, false, SHARED, BLOCKING, 'waiting waiting'],
    [SHARED, false, DIALIN, BLOCKING, 'waiting EBUSY'],
    [SHARED, false, SHARED, AT_ONCE, 'open open'],
    [SHARED, false, DIALIN, AT_ONCE, 'waiting EBUSY'],
    [SHARED, true, DIALOUT, BLOCKING, 'open EBUSY'],
    [SHARED, true, SHARED, BLOCKING, 'open open'],
    [SHARED, true, DIALIN, BLOCKING, 'open EBUSY'],
    [SHARED, true, SHARED, AT_ONCE, 'open open'],
    [SHARED, true, DIALIN, AT_ONCE, 'open EBUSY'],
    [DIALOUT, false, DIALOUT, BLOCKING, 'open open'],
    [DIALOUT, false, DIRECT, BLOCKING, 'open EBUSY'],
    [DIALOUT, true, DIALIN, BLOCKING, 'open waiting'],
    [DIALOUT, true, SHARED, AT_ONCE, 'open EBUSY'],
  ])('minor %i (carrier %s), then %i %o: %s', async (first, dcd, second, options, expected) => {
    const { attempt, line } = driverBench();
    line.set({ dcd });
    const opens = [await attempt(first), await attempt(second, options)];
    await settle();
    expect(opens.map(({ state }) => state).join(' ')).toBe(expected);
  });

  test('a dial-in raises DTR while it waits, opens on the carrier, and can be given up', async () => {
    const { attempt, line } = driverBench();
    const first = await attempt(DIALIN + FULL);
    expect(line.high).toBe('dtr rts');
    first.cancel();
    await settle();
    expect([first.state, line.high]).toEqual(['EINTR', '']);
    const second = await attempt(DIALIN);
    line.send('RING');
    line.set({ dcd: true });
    line.send('hello');
    await settle();
    expect(textOf(second.handle!.read().bytes)).toBe('hello');
  });

  test("a parked dial-in is armed again after the hang-up, and ignores the dial-out's carrier", async () => {
    const { attempt, open, line, pass } = driverBench();
    const waiter = await attempt(SHARED);
    const caller = await open(DIALOUT);
    line.set({ dcd: true });
    await caller.close();
    await pass(1499);
    expect(line.signals.dtr).toBe(false);
    await pass(5000);
    expect([waiter.state, line.timeOf('dtr+')]).toEqual(['waiting', 1500]);
    line.set({ dcd: false });
    line.set({ dcd: true });
    await settle();
    expect(waiter.state).toBe('open');
  });

  test('dial-in and dial-out each have their own settings and configuration, which a first open resets', async () => {
    const { attempt, open, line, pass, unit } = driverBench();
    const config = (lockedBaud?: number) => ({ ...unit.wire.config, lockedBaud });
    const waiter = await attempt(SHARED, { config: config(57_600) });
    const caller = await open(DIALOUT, { config: config() });
    caller.setTermio({ baud: 1200, ixon: true });
    await caller.close();
    await pass(1500);
    expect(line.seen('format')).toEqual(['57600 8N1', '9600 8N1', '1200 8N1', '57600 8N1']);
    waiter.cancel();
    expect((await open(DIALOUT)).termio).toMatchObject({ baud: 9600, ixon: false });
  });

  test('O_EXCL fails on a port in use and then keeps root out, but XCLUDE lets root in', async () => {
    const { attempt, open, pass } = driverBench();
    const first = await open(DIRECT);
    expect((await attempt(DIRECT, { exclusive: true })).state).toBe('EBUSY');
    first.setTermio({ xclude: true });
    expect((await attempt(DIRECT)).state).toBe('EBUSY');
    await (await open(DIRECT, { privileged: true })).close();
    await first.close();
    await pass(1500);
    await open(DIRECT, { exclusive: true });
    expect((await attempt(DIRECT, { privileged: true })).state).toBe('EBUSY');
  });
});

describe('closing', () => {
  test('lowers RTS at once and DTR after 500 ms, and opens sleep for 1500', async () => {
    const { attempt, open, line, pass } = driverBench();
    await (await open(DIRECT)).close();
    const next = await attempt(DIRECT);
    await pass(1499);
    expect([line.timeOf('rts-'), line.timeOf('dtr-'), next.state]).toEqual([0, 500, 'waiting']);
    await pass(1);
    expect([next.state, line.high]).toEqual(['open', 'dtr rts']);
  });

  test('without HUPCL leaves DTR alone, and delays nobody', async () => {
    const { attempt, open, line, pass } = driverBench();
    await (await open(DIRECT, { termio: { hupcl: false } })).close();
    await (await attempt(DIRECT, { termio: { hupcl: false } })).handle!.close();
    await pass(5000);
    expect(line.seen('signal')).not.toContain('dtr-');
  });

  test('only the last close counts, and a closed handle gives EBADF', async () => {
    const { open, line } = driverBench();
    const [first] = [await open(DIRECT), await open(DIRECT)];
    await first.close();
    expect(line.high).toBe('dtr rts');
    expect(() => first.read()).toThrow(expect.objectContaining({ code: 'EBADF' }));
  });

  test.each([
    ['CTS', 'held', 0],
    ['O_APPEND', '', 4],
    ['a lost carrier', '', 4],
  ])('waits for held output without limit, until %s frees it', async (cause, sent, lostSent) => {
    const { attempt, open, line, pass, counters } = driverBench();
    line.set({ dsr: true, dcd: true });
    const handle = await open(DIALOUT + FULL);
    handle.write(bytesOf('held'));
    let isClosed = false;
    void handle.close().then(() => (isClosed = true));
    await pass(3_600_000);
    expect(isClosed).toBe(false);
    if (cause === 'O_APPEND') await attempt(DIALOUT + FULL, { append: true });
    else line.set(cause === 'CTS' ? { cts: true } : { dcd: false });
    await pass(20);
    expect([isClosed, line.sent, counters.lostSent]).toEqual([true, sent, lostSent]);
  });

  test('a non-blocking handle discards its output instead', async () => {
    const { open, line, counters } = driverBench();
    line.set({ dsr: true });
    const handle = await open(DIRECT + FULL, { nonBlocking: true });
    handle.write(bytesOf('held'));
    await handle.close();
    expect(counters.lostSent).toBe(4);
  });

  test('ends a break', async () => {
    const { open, line } = driverBench();
    const handle = await open(DIRECT);
    void handle.sendBreak();
    await settle();
    expect(line.signals.break).toBe(true);
    void handle.close();
    expect(line.signals.break).toBe(false);
  });

  test('unread input does not keep RTS low for the next caller', async () => {
    const { attempt, open, line, pass } = driverBench();
    const handle = await open(DIRECT + FULL);
    line.send(new Uint8Array(9900));
    await handle.close();
    await attempt(DIALIN + FULL);
    await pass(1500);
    expect(line.high).toBe('dtr rts');
  });

  test('removing a unit in mid-byte lowers its lines and ends its waits', async () => {
    const { attempt, open, line, driver } = driverBench();
    const handle = await open(DIALOUT);
    const waiter = await attempt(SHARED);
    handle.write(bytesOf('abc'));
    const closed = handle.close();
    await driver.detach(0);
    await closed;
    expect([line.high, line.isClosed, waiter.state]).toEqual(['', true, 'ENXIO']);
  });

  test('input waits in the line until the first open', async () => {
    const { open, line } = driverBench();
    expect(line.isPaused).toBe(true);
    await open(DIRECT);
    expect(line.isPaused).toBe(false);
  });
});

describe('the carrier', () => {
  async function called(minor: number, config = {}) {
    const bench = driverBench(config);
    bench.line.set({ dcd: true });
    const handle = await bench.open(minor);
    const seen = { hangUps: 0 };
    handle.onHangUp = () => seen.hangUps++;
    return { ...bench, handle, seen };
  }

  test('never matters to a direct port', async () => {
    const { handle, line, seen } = await called(DIRECT);
    line.set({ dcd: false });
    handle.write(bytesOf('a'));
    expect([seen.hangUps, line.sent, line.high]).toEqual([0, 'a', 'dtr rts']);
  });

  test('counts as present on a dial-out until the real one has come and gone', async () => {
    const { open, line } = driverBench();
    const handle = await open(DIALOUT);
    handle.write(bytesOf('ATD'));
    line.set({ dsr: true });
    expect([handle.isConnected, line.sent]).toEqual([true, 'ATD']);
    line.set({ dcd: true });
    line.set({ dcd: false });
    expect(handle.isConnected).toBe(false);
  });

  test('its loss signals, flushes both queues, and turns off the receiver and the transmitter', async () => {
    const { handle, line, seen, counters } = await called(DIALIN + FULL);
    line.set({ dsr: true });
    line.send('in');
    handle.write(bytesOf('out'));
    line.set({ dcd: false, cts: false });
    line.set({ cts: true });
    line.send('NO CARRIER');
    handle.write(bytesOf('more'));
    expect([seen.hangUps, handle.available, line.sent]).toEqual([1, 0, '']);
    expect(counters).toMatchObject({ lostReceived: 2, lostSent: 7 });
  });

  test('protection keeps DTR low and ignores a new carrier, until CLOCAL is set and cleared', async () => {
    const { handle, line } = await called(DIALIN);
    line.set({ dcd: false });
    line.set({ dcd: true });
    expect([handle.isConnected, line.signals.dtr]).toEqual([false, false]);
    handle.setTermio({ clocal: true });
    handle.setTermio({ clocal: false });
    expect([handle.isConnected, line.signals.dtr]).toEqual([true, true]);
  });

  test('NO_HUP_PROTECT takes a returning carrier', async () => {
    const { handle, line, seen } = await called(DIALIN, { noHangUpProtection: true });
    line.set({ dcd: false });
    line.set({ dcd: true });
    expect([seen.hangUps, handle.isConnected, line.seen('signal')]).toEqual([1, true, ['dtr+', 'rts+']]);
  });

  test.each([
    [false, 'rts'],
    [true, 'dtr rts'],
  ])(
    'an open for one call keeps its input, and (NO_HUP_PROTECT %s) takes no second call',
    async (noHangUpProtection, high) => {
      const { open, line } = driverBench({ noHangUpProtection });
      line.set({ dcd: true });
      const handle = await open(DIALIN, { oneCall: true, termio: { clocal: true } });
      line.send('in');
      line.set({ dcd: false });
      expect([handle.available, line.high]).toEqual([2, high]);
    },
  );

  test('CLOCAL makes its loss harmless', async () => {
    const { handle, line, seen } = await called(DIALIN);
    handle.setTermio({ clocal: true });
    line.send('in');
    line.set({ dcd: false });
    expect([seen.hangUps, handle.available, line.high]).toEqual([0, 2, 'dtr rts']);
  });

  test('B0 lowers DTR and RTS and keeps the rate', async () => {
    const { handle, line } = await called(DIALOUT + FULL);
    handle.setTermio({ baud: 0 });
    expect([line.high, line.seen('format')]).toEqual(['', ['9600 8N1']]);
    handle.setTermio({ baud: 2400 });
    expect(line.high).toBe('dtr rts');
  });

  test('without CREAD nothing is received, and the ring is emptied when it returns', async () => {
    const { handle, line } = await called(DIRECT);
    line.send('old');
    handle.setTermio({ cread: false });
    line.send('unheard');
    expect(handle.available).toBe(3);
    handle.setTermio({ cread: true });
    expect(handle.available).toBe(0);
  });
});

test('any sequence of opens, closes and carriers keeps the interlock, and ends with a usable port', async () => {
  const step = fc.oneof(
    fc.record({
      minor: fc.constantFrom(DIRECT, DIALOUT + FULL, DIALIN, SHARED + FULL, SHARED + 48),
      options: fc.record(
        { nonBlocking: fc.boolean(), exclusive: fc.boolean(), append: fc.boolean() },
        { requiredKeys: [] },
      ),
    }),
    fc.record({ end: fc.nat() }),
    fc.record({ write: fc.nat() }),
    fc.record({ inputs: fc.record({ dcd: fc.boolean(), cts: fc.boolean(), dsr: fc.boolean() }) }),
    fc.record({ ms: fc.constantFrom(1, 499, 1001, 2000) }),
  );
  const property = fc.asyncProperty(fc.array(step, { maxLength: 60, size: 'max' }), async (steps) => {
    const { attempt, line, clock, counters, unit } = driverBench();
    const live: { minor: number; exclusive?: boolean; open: Awaited<ReturnType<typeof attempt>> }[] = [];
    const closes: Promise<void>[] = [];
    let written = 0;
    const end = (index: number) => {
      for (const { open } of live.splice(index, 1)) {
        open.cancel();
        if (open.handle) closes.push(open.handle.close());
      }
    };
    for (const next of steps) {
      const hadCarrier = line.inputs.dcd;
      if ('minor' in next) {
        const open = await attempt(next.minor, next.options);
        const { nonBlocking, exclusive } = next.options;
        const isAlone = live.every((other) => other.open.state !== 'open');
        if (next.minor >= DIALIN && !nonBlocking && !hadCarrier && isAlone) expect(open.state).not.toBe('open');
        live.push({ minor: next.minor, exclusive, open });
      } else if ('end' in next) end(next.end % (live.length || 1));
      else if ('write' in next)
        written += live[next.write % live.length]?.open.handle?.write(bytesOf('0123456789')) ?? 0;
      else if ('inputs' in next) line.set(next.inputs);
      else clock.advance(next.ms);
      await Promise.resolve();
      const holders = live.filter(({ open }) => open.state === 'open');
      expect(new Set(holders.map(({ minor }) => minor)).size).toBeLessThan(2);
      if (holders.some(({ exclusive }) => exclusive)) expect(holders).toHaveLength(1);
    }
    while (live.length > 0) {
      end(0);
      await Promise.resolve();
    }
    line.set({ cts: true });
    clock.advance(5000);
    await Promise.all(closes);
    expect([unit.isOpen, line.high, clock.nextDueMs()]).toEqual([false, '', Infinity]);
    expect(line.sent.length + counters.lostSent).toBe(written);
    expect((await attempt(DIRECT)).state).toBe('open');
  });
  await fc.assert(property, { seed: 1, numRuns: 300 });
});

import { keepRealTime } from '../../src/steady-time';
import '../../src/skip-sleeps';
import { execFile, execFileSync } from 'node:child_process';
import { pbkdf2 } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, rmSync, statSync, unwatchFile, watchFile, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { consistently, fastForward, waitFor, waitForIdle } from '../../src';
import { processTime } from '../../src/time/process-time';
import type { NodeTimer } from '../../src/node/node-timer';
import { testTimeoutListeners } from '../../src/time/runner-timers';
import { nap, never, realTurn, rejectionOf } from '../support/helpers';
import { otherProcess } from '../support/other-process';
import { HOUR, realTime } from '../support/skipping';
import { exitAfter, node } from '../support/programs';

const block = (ms: number) => void Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);

/** The time that passes during `work`, as a share of the real time. A load changes neither bound. */
async function paceOf(work: () => unknown = () => block(20)) {
  const outerStart = realTime();
  const start = performance.now();
  const innerStart = realTime();
  await work();
  const inner = realTime() - innerStart;
  const passed = performance.now() - start;
  const outer = realTime() - outerStart;
  return passed >= inner * 0.9 ? 'real' : passed <= outer / 10 ? 'steady' : 'mixed';
}

/** Long enough for the pace to have been looked at. */
const afterLook = () => new Promise((done) => require('../../src/node/wall-time').after(45, done));

afterEach(() => jest.useRealTimers());

// It comes first, as any sleep puts the date ahead.
test("the date is not behind that of a child, whatever the test's own work has left out", async () => {
  const dateIn = (output: unknown) => Number(String(output));
  const print = node('console.log(String(Date.now()))');
  block(100);
  expect(dateIn(execFileSync(...print))).toBeLessThanOrEqual(Date.now());
  block(100);
  expect(dateIn((await promisify(execFile)(...print)).stdout)).toBeLessThanOrEqual(Date.now());
  await afterLook();
});

describe('time is steady', () => {
  test('in a stall', async () => expect(await paceOf()).toBe('steady'));

  test('during a hash', async () => {
    expect(await paceOf(() => promisify(pbkdf2)('a', 'b', 50_000, 8, 'sha512'))).toBe('steady');
  });

  test('during a request to this process', async () => {
    const server = createServer((_, reply) => (block(100), reply.end()));
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const request = () => fetch(`http://127.0.0.1:${(server.address() as AddressInfo).port}`);
    // The first of a process compiles fetch.
    await request();
    await nap(HOUR);
    const pace = await paceOf(request);
    server.close().closeAllConnections();
    expect(pace).toBe('steady');
  });

  test('so a stall does not change the order of two chains of sleeps', async () => {
    const order: string[] = [];
    await Promise.all([
      nap(1000)
        .then(() => (block(150), nap(1000)))
        .then(() => order.push('two steps')),
      nap(2140).then(() => order.push('one')),
    ]);
    expect(order).toEqual(['two steps', 'one']);
  });

  test('nor parts two timers that a fast machine would run together', async () => {
    const order: string[] = [];
    setTimeout(() => setImmediate(() => order.push('after the first')), 500);
    block(60);
    const start = performance.now();
    await nap(500);
    order.push('second');
    expect([order, performance.now() - start >= 500]).toEqual([['second'], true]);
  });

  test('and does not use up a wait', async () => {
    let attempts = 0;
    await waitFor(() => (block(110), ++attempts === 4), { timeout: 200, interval: 1 });
    expect(attempts).toBe(4);
    await fastForward(
      nap(5).then(() => (block(250), nap(5))),
      { timeout: 200 },
    );
    setImmediate(block, 250);
    await waitForIdle({ timeout: 200 });
  });
});

test('an attempt that sleeps gets its overtime', async () => {
  let attempts = 0;
  await waitFor(() => nap(200).then(() => expect(++attempts).toBe(3)), {
    timeout: 560,
    interval: 50,
  });
});

describe('time never stops', () => {
  test("it falls behind by a quarter of the test's timeout at most", () => {
    // As Jest would at the start of a test, with a timeout that does not have to be kept.
    const timeout = setTimeout(() => {}, 400).unref();
    testTimeoutListeners.forEach((listener) => listener(timeout as unknown as NodeTimer));
    clearTimeout(timeout);
    const start = performance.now();
    block(300);
    expect(performance.now() - start).toBeGreaterThanOrEqual(199);
  });

  test('a sleep of 1 ms moves each clock by at least that', async () => {
    for (let n = 0; n < 50; n++) {
      const [date, time] = [Date.now(), performance.now()];
      await nap(1);
      expect(Math.min(Date.now() - date, performance.now() - time)).toBeGreaterThanOrEqual(1);
    }
  });

  test('a timer fires beside an endless chain, and not early', async () => {
    let immediate = setImmediate(function again() {
      immediate = setImmediate(again);
    });
    const start = performance.now();
    await nap(5);
    clearImmediate(immediate);
    expect(performance.now() - start).toBeGreaterThanOrEqual(5);
  });

  test('a wait that listens lets it pass', async () => {
    const start = performance.now();
    await consistently(() => true, { duration: 100, realTimeout: HOUR });
    expect(performance.now() - start).toBeGreaterThanOrEqual(100);
  });

  test('0 ms timers are skipped, though waitForIdle lets no other time pass', async () => {
    const later = jest.fn();
    const timer = setTimeout(later, HOUR);
    const { skipped } = processTime;
    let steps = 0;
    const step = () => ++steps < 40 && setTimeout(step, 0);
    step();
    await waitForIdle();
    clearTimeout(timer);
    expect([steps, later.mock.calls, processTime.skipped > skipped]).toEqual([40, [], true]);
  });

  test('no clock goes back, and they agree with each other and with files', async () => {
    const folder = mkdtempSync(join(tmpdir(), 'steady-'));
    const clocks = [
      Date.now,
      () => performance.now(),
      () => Number(process.hrtime.bigint()) / 1e6,
      () => new Event('now').timeStamp,
      () => (writeFileSync(join(folder, 'file'), 'x'), statSync(join(folder, 'file')).mtimeMs),
    ];
    const outerStart = performance.now();
    const starts = clocks.map((read) => read());
    const innerStart = performance.now();
    block(200);
    await nap(5000);
    const least = performance.now() - innerStart;
    const passed = clocks.map((read, n) => read() - starts[n]!);
    const most = performance.now() - outerStart;
    rmSync(folder, { recursive: true });
    expect(passed.filter((ms) => ms < least - 2 || ms > most + 2)).toEqual([]);
  });
});

describe('time is real', () => {
  test('under keepRealTime, and a pending timer keeps the time that it had left', async () => {
    const start = performance.now();
    const slept = nap(60);
    block(100);
    keepRealTime();
    const [left, realStart] = [60 - (performance.now() - start), realTime()];
    expect(await paceOf()).toBe('real');
    await slept;
    expect(realTime() - realStart).toBeGreaterThan(left - 2);
  });

  test.each<[string, () => unknown]>([
    ['a child', () => promisify(execFile)(...exitAfter(300))],
    ['a child that blocks', () => execFileSync(...exitAfter(300))],
  ])('from the start of %s, until it has ended', async (_, run) => {
    const start = performance.now();
    await run();
    expect(performance.now() - start).toBeGreaterThanOrEqual(300);
    await afterLook();
    expect(await paceOf()).toBe('steady');
  });

  test('beside a polling watcher', async () => {
    watchFile(__filename, () => {});
    const paces = [await paceOf(), await afterLook().then(() => paceOf())];
    unwatchFile(__filename);
    expect(paces).toEqual(['real', 'real']);
  });

  describe('beside another process', () => {
    const remote = otherProcess({ isChild: false });

    test('from when a connection has opened', async () => {
      const connection = await remote.connect();
      const pace = await paceOf();
      await connection.close();
      expect(pace).toBe('real');
    });
  });

  test('for a real timer under fake timers', async () => {
    const timer = setTimeout(() => {}, HOUR);
    jest.useFakeTimers({ doNotFake: ['performance'] });
    await afterLook();
    const pace = await paceOf();
    jest.useRealTimers();
    clearTimeout(timer);
    expect(pace).toBe('real');
  });

  test("during a wait with advanceTimers: 'realTime'", async () => {
    const controller = new AbortController();
    const wait = rejectionOf(
      waitFor(() => false, { advanceTimers: 'realTime', signal: controller.signal }),
    );
    await afterLook();
    const pace = await paceOf();
    controller.abort();
    await wait;
    expect(pace).toBe('real');
  });
});

describe("near the end of Jest's timeout", () => {
  /** Makes the test look as if it had been running for that long. Node goes by its list's own time. */
  function backdateTimeout(ms: number) {
    const { runningTestTimeouts } = require('../../src/time/runner-timers');
    for (const timer of runningTestTimeouts()) timer._idleStart -= ms;
  }

  test.each<[string, () => Promise<unknown>]>([
    ['waitFor', () => waitFor(() => false, 600)],
    ['fastForward', () => fastForward(never(), { timeout: 600 })],
    ['waitForIdle', () => waitForIdle({ timeout: 600 })],
  ])(
    '%s has used up its timeout if it would have on real timers',
    async (_, wait) => {
      let immediate = setImmediate(function again() {
        immediate = setImmediate(again);
      });
      const failure = rejectionOf(wait());
      await realTurn();
      block(600);
      backdateTimeout(0.9 * 500_000);
      const late = nap(550).then(() => 'too late');
      const error = await Promise.race([failure, late]).finally(() => clearImmediate(immediate));
      expect(error).toHaveProperty('name', 'TimeoutError');
    },
    500_000,
  );
});

import { lineSlot } from '../../src/clock/setup-line';
import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { jest } from '@jest/globals';
import axios from 'axios';
import axiosRetry from 'axios-retry';
import bcrypt from 'bcrypt';
import fc from 'fast-check';
import { configure, fastForward, TimeoutError, waitFor } from '../../src';
import {
  failWith,
  flagAfter,
  nap,
  never,
  realNow,
  rejectionOf,
  reportOf,
} from '../support/helpers';

const MINUTE = 60_000;
const DAY = 24 * 60 * MINUTE;

afterEach(() => jest.useRealTimers());

describe.each([
  ['modern', { now: 0 }],
  ['legacy', { legacyFakeTimers: true as const }],
])('on %s timers', (_, config) => {
  let start: number;
  const elapsed = () => jest.now() - start;
  beforeEach(() => {
    jest.useFakeTimers(config as object);
    start = jest.now();
  });
  afterEach(() => void jest.clearAllTimers());

  test('axios-retry backs off for minutes, against a server that fails twice', async () => {
    const times: number[] = [];
    const server = createServer((_, response) => {
      const count = times.push(elapsed());
      response.writeHead(count < 3 ? 503 : 200).end('hello');
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const client = axios.create({ proxy: false, timeout: 5000 });
    axiosRetry(client, { retryDelay: (n) => n * 2 * MINUTE, shouldResetTimeout: true });

    const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
    const reply = await fastForward(client.get(url)).finally(() =>
      server.close().closeAllConnections(),
    );
    expect(reply.data).toBe('hello');
    expect(times.map((time) => Math.floor(time / MINUTE))).toEqual([0, 2, 6]);
  });

  test('each hash of an interval is awaited, the last too', async () => {
    const events: string[] = [];
    setInterval(() => {
      events.push('tick');
      void bcrypt.hash('secret', 6).then(() => events.push('hashed'));
    }, 10_000);
    await fastForward(30_000);
    expect(events.join(' ')).toBe('tick hashed tick hashed tick hashed');
    expect(elapsed()).toBe(30_000);
  });

  test.each([false, undefined, null, 0, 'saved'])('gives %p, and stops there', async (value) => {
    const isLater = flagAfter(10 * MINUTE + 1);
    expect(await fastForward(nap(10 * MINUTE).then(() => value))).toBe(value);
    expect([elapsed(), isLater()]).toEqual([10 * MINUTE, false]);
  });

  test.each([new Error('broken'), Object.freeze(new Error('frozen')), 'text', undefined])(
    'rejects with that very error: %p',
    async (error) => {
      const action = jest.fn(() => nap(MINUTE).then(failWith(error)));
      expect(await rejectionOf(fastForward(action))).toBe(error);
      expect(await rejectionOf(fastForward(failWith(error)))).toBe(error);
      expect([action.mock.calls, elapsed()]).toEqual([[[]], MINUTE]);
    },
  );

  test('a function is called at once, and one that is over does not move the clock', async () => {
    const [action, isLater] = [jest.fn(() => false), flagAfter(1)];
    const wait = fastForward(action);
    expect(action).toHaveBeenCalledTimes(1);
    expect([await wait, elapsed(), isLater()]).toEqual([false, 0, false]);
  });

  test.each([0, 1, 35_000, 40 * DAY])(
    'moves by exactly %i ms, whatever the timeout',
    async (ms) => {
      const [isDue, isLater] = [flagAfter(Math.min(ms, DAY)), flagAfter(2 ** 31 - 1)];
      void readFile(__filename);
      expect(await fastForward(ms, { timeout: 1 })).toBeUndefined();
      expect([elapsed(), isDue(), isLater()]).toEqual([ms, true, ms >= 2 ** 31]);
    },
  );

  test.each([1000 / 30, 0.1, 0.7, 999.999])('after an advance by %d ms, too', async (ms) => {
    for (const distance of [1, 250, 1000]) {
      const isEarlier = flagAfter(Math.ceil(ms) + 1);
      jest.advanceTimersByTime(ms);
      const [before, isDue, isLater] = [jest.now(), flagAfter(distance), flagAfter(distance + 1)];
      await fastForward(distance);
      expect([jest.now() - before, isDue(), isLater()]).toEqual([
        expect.closeTo(distance, 5),
        true,
        false,
      ]);
      expect(isEarlier() || distance === 1).toBe(true);
    }
  });

  test('an endless chain of 0 ms timers does not keep it from its end', async () => {
    void (async () => {
      for (;;) await nap(0);
    })();
    await fastForward(20);
    expect(elapsed()).toBe(20);
  });

  test('with no timeout, it gives up after a day, and says what is pending', async () => {
    await fastForward(nap(DAY));
    const error = await rejectionOf(fastForward(nap(DAY + 7), { realTimeout: 0, message: 'save' }));
    expect(error).toBeInstanceOf(TimeoutError);
    expect(error.message).toBe(
      'save: The action did not settle within 86400000 ms. Still pending: a fake timer due in 7 ms.',
    );
    expect(reportOf(error)[0]).toMatch(/^Waited 86400000 ms on the fake .*\)\.$/);
    expect(reportOf(error).join()).not.toContain('attempt');
  });

  test('or after defaults.timeout of real time, beside a fast interval', async () => {
    configure({ timeout: 100 });
    setInterval(() => {}, 1);
    const error = await rejectionOf(fastForward(never()));
    expect(error.message).toMatch(
      /within 100 ms of real time\. Still pending: a fake timer due in/,
    );
    expect(elapsed()).toBeLessThan(DAY);
  });

  test('a given timeout is fake time', async () => {
    const options = { timeout: MINUTE, realTimeout: 0 };
    await fastForward(nap(MINUTE), options);
    await expect(fastForward(nap(MINUTE + 1), options)).rejects.toThrow('within 60000 ms.');
    expect(elapsed()).toBe(2 * MINUTE);
  });

  test('an error from a timer rejects it', async () => {
    const error = new Error('in a timer');
    setTimeout(failWith(error), 5);
    expect(await rejectionOf(fastForward(10))).toBe(error);
  });

  test.each([
    ['a promise', () => nap(MINUTE)],
    ['a number', () => MINUTE],
  ])('a signal ends it where it stands, given %s', async (_, action) => {
    const controller = new AbortController();
    setTimeout(() => controller.abort('stop'), 5);
    const wait = fastForward(action() as number, { signal: controller.signal });
    expect([await rejectionOf(wait), elapsed()]).toEqual(['stop', 5]);
  });

  test('it moves the clock though defaults.advanceTimers is false', async () => {
    configure({ advanceTimers: false });
    await fastForward(MINUTE);
    await fastForward(10, { advanceTimers: false });
    expect(elapsed()).toBe(MINUTE);
  });

  test('beside another wait, each ends at its own time', async () => {
    const ends = [fastForward(300), fastForward(nap(200)), waitFor(flagAfter(100))];
    expect(await Promise.all(ends.map((wait) => wait.then(elapsed)))).toEqual([300, 200, 100]);
  });

  test("the action's assertions count, also once it has failed or been given up on", async () => {
    expect.assertions(5);
    const action = async () => {
      expect('before').toBeTruthy();
      await nap(MINUTE);
      expect('after').toBeTruthy();
    };
    await fastForward(action);
    let running!: Promise<void>;
    await rejectionOf(fastForward(() => (running = action()), { timeout: 5, realTimeout: 0 }));
    await fastForward(running);
    await rejectionOf(fastForward(() => expect(1).toBe(2)));
  });
});

test('timers keep their order after refresh(), before the wait or during it', async () => {
  const delays = fc.array(fc.integer({ min: 1, max: 100 }), { minLength: 3, maxLength: 12 });
  const keepsOrder = fc.asyncProperty(delays, fc.nat(), fc.nat(), async (all, first, second) => {
    jest.useFakeTimers({ now: 0 });
    const dueAt = all.map((ms) => 50 + ms);
    const firedAt: number[] = [];
    const timers = dueAt.map((ms, n) => setTimeout(() => (firedAt[n] = Date.now()), ms));
    const refresh = (n: number) => {
      timers[n % all.length]!.refresh();
      dueAt[n % all.length] = Date.now() + 50 + all[n % all.length]!;
    };
    jest.advanceTimersByTime(40);
    refresh(first);
    setTimeout(refresh, 10, second);
    const seen: number[] = [];
    for (const ms of dueAt) void nap(ms).then(() => seen.push(Date.now() - 40 - ms));
    await fastForward(300);
    expect([firedAt, seen]).toEqual([dueAt, all.map(() => 0)]);
  });
  await fc.assert(keepsOrder, { seed: 1, numRuns: 60 });
});

describe('on real timers', () => {
  test('a failure says that fake timers are off, unless it is the action that fails', async () => {
    const lastLine = async (action: Promise<unknown>, options = {}) =>
      reportOf(await rejectionOf(fastForward(action, { timeout: 5, ...options }))).at(-1);
    expect(await lastLine(never())).toMatch(
      // A setup line skips without them.
      lineSlot.line ? /^Waited/ : /^Hint: fake timers are off.*jest.useFakeTimers\(\)/,
    );
    expect(await lastLine(Promise.reject(new Error('broken')))).toMatch(/^Waited/);
    jest.useFakeTimers();
    expect(await lastLine(never())).not.toMatch(/fake timers are off/);
    expect(await lastLine(never(), { advanceTimers: false })).toMatch(/advanceTimers is false/);
  });

  test('it awaits, or sleeps', async () => {
    expect(await fastForward(nap(5).then(() => false))).toBe(false);
    const start = realNow();
    await fastForward(30, { timeout: 1 });
    expect(realNow() - start).toBeGreaterThanOrEqual(30);
  });

  test('it still gives up', async () => {
    await expect(fastForward(never(), { timeout: 5 })).rejects.toThrow(
      'The action did not settle within 5 ms. No timer or I/O is pending.',
    );
  });
});

test('a signal that has aborted keeps a function from being called', async () => {
  const action = jest.fn();
  expect(await rejectionOf(fastForward(action, { signal: AbortSignal.abort('stop') }))).toBe(
    'stop',
  );
  expect(action).not.toHaveBeenCalled();
});

test.each<[unknown, unknown, ErrorConstructor, string]>([
  [
    undefined,
    undefined,
    TypeError,
    'action must be a promise, a function or milliseconds, but got undefined.',
  ],
  [
    'soon',
    undefined,
    TypeError,
    'action must be a promise, a function or milliseconds, but got "soon".',
  ],
  [-1, undefined, RangeError, 'ms must be a finite number of milliseconds, 0 or more, but got -1.'],
  [NaN, undefined, RangeError, 'ms must be a finite number'],
  [Infinity, undefined, RangeError, 'ms must be a finite number'],
  [5, 100, TypeError, 'options must be an object, but got 100.'],
  [5, { interval: 1 }, TypeError, 'Unknown option interval'],
  [5, { timeout: -1 }, RangeError, 'timeout must be'],
])('bad input rejects: %p, %p', async (action, options, type, message) => {
  const error = await rejectionOf(fastForward(action as number, options as object));
  expect(error).toBeInstanceOf(type);
  expect(error.message).toContain(message);
});

test('a timeout names a request to this process that has no reply, and its real timer', async () => {
  jest.useRealTimers();
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address() as AddressInfo;
  const reply = fetch(`http://127.0.0.1:${port}`, { signal: AbortSignal.timeout(900_000) });
  await once(server, 'request');
  jest.useFakeTimers();
  const error = await rejectionOf(fastForward(reply, { timeout: 2000, realTimeout: 0 }));
  server.close().closeAllConnections();
  expect(error.message).toContain(
    `Still pending: a request to 127.0.0.1:${port} that has no reply and a real timer of 900000 ms`,
  );
});

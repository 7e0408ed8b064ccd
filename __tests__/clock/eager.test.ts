import { readFile } from 'node:fs/promises';
import { configure, waitFor, type WaitOptions } from '../../src';
import {
  failWith,
  flagAfter,
  nap,
  realNow,
  rejectionOf,
  socketPair,
  stall,
} from '../support/helpers';

describe('with no interval to fall back on, a wait sees', () => {
  beforeEach(() => configure({ interval: Infinity, timeout: Infinity }));

  /** Starts `work` once the wait has gone quiet, and gives the attempts made after that. */
  async function attemptsToSee(work: () => Promise<unknown>) {
    let isDone = false;
    const onRetry = ({ attempt }: { attempt: number }) => {
      if (attempt === 2) void work().then(() => (isDone = true));
    };
    return (await waitFor(({ attempt }) => isDone && attempt, { onRetry })) - 2;
  }

  test('a promise, at the second attempt', async () => {
    let isDone = false;
    const promise = waitFor(({ attempt }) => isDone && attempt);
    void (async () => {
      for (let hops = 0; hops < 50; hops++) await null;
      isDone = true;
    })();
    expect(await promise).toBe(2);
  });

  test('a timer', async () => {
    expect(await attemptsToSee(() => nap(30))).toBeLessThan(12);
  });

  test("a timer that fires behind the wait's own, after a stall", async () => {
    let isSet = () => false;
    const callback = ({ attempt }: { attempt: number }) => {
      if (attempt === 2) {
        isSet = flagAfter(5);
        setImmediate(() => stall(10));
      }
      return isSet() && attempt;
    };
    expect(await waitFor(callback)).toBeLessThanOrEqual(4);
  });

  test('a timer that comes due during an attempt', async () => {
    let isSet = () => false;
    const attempt = await waitFor(({ attempt }) => {
      if (attempt === 2) {
        isSet = flagAfter(1);
        stall(3);
      }
      return isSet() && attempt;
    });
    expect(attempt).toBe(3);
  });

  test('a timer that fires while an async attempt is in flight', async () => {
    let isSet = () => false;
    const attempt = await waitFor(async ({ attempt }) => {
      const seen = isSet();
      if (attempt === 1) isSet = flagAfter(20);
      if (attempt === 2) await nap(40);
      return seen && attempt;
    });
    expect(attempt).toBeLessThanOrEqual(3);
  });

  test('a file read', async () => {
    expect(await attemptsToSee(() => readFile(__filename))).toBeLessThan(12);
  });

  test('a loopback reply', async () => {
    const { client, server, close } = await socketPair();
    server.pipe(server);
    const ask = () => new Promise((resolve) => client.once('data', resolve).write('ping'));
    expect(await attemptsToSee(ask).finally(close)).toBeLessThan(8);
  });

  test('the end of a long burst, after its budget has run out', async () => {
    const burst = async () => {
      for (let turns = 0; turns < 200; turns++) await new Promise(setImmediate);
    };
    expect(await attemptsToSee(burst)).toBeLessThan(60);
  });

  test('what follows the end of another wait', async () => {
    const other = () => waitFor(({ attempt }) => attempt === 2, { interval: 20 });
    expect(await attemptsToSee(other)).toBeLessThan(8);
  });
});

describe('attempts, against a fixed 50 ms', () => {
  beforeEach(() => configure({ interval: 50 }));

  // A slow machine makes fewer attempts, never more, so these bounds hold under any load.
  async function ratio(
    count: number,
    callback: () => unknown = () => false,
    options: WaitOptions = {},
  ) {
    const counted = jest.fn(callback);
    const start = realNow();
    const fail = () => rejectionOf(waitFor(counted, { timeout: 1200, ...options }));
    await Promise.all(Array.from({ length: count }, fail));
    return counted.mock.calls.length / count / (1 + (realNow() - start) / 50);
  }

  async function whileBusy<T>(work: () => Promise<T>) {
    let handle = setImmediate(function spin() {
      handle = setImmediate(spin);
    });
    return work().finally(() => clearImmediate(handle));
  }

  test.each([1, 10])('in an idle process, %i at once', async (count) => {
    expect(await ratio(count)).toBeLessThanOrEqual(1.5);
  });

  test("a callback's own I/O is not taken for activity", async () => {
    expect(await ratio(1, () => readFile(__filename).then(failWith('no')))).toBeLessThanOrEqual(
      1.5,
    );
  });

  test.each([1, 10])('in a busy process, %i at once', async (count) => {
    expect(await whileBusy(() => ratio(count))).toBeLessThanOrEqual(3);
  });

  test.each([{ interval: 50 }, { eager: false }])('%j turns eagerness off', async (options) => {
    const limited = { ...options, timeout: 200 };
    expect(await whileBusy(() => ratio(1, undefined, limited))).toBeLessThanOrEqual(1.2);
  });
});

test.each([
  ['Date.now', () => jest.spyOn(Date, 'now').mockReturnValue(0)],
  ['Date', () => jest.spyOn(globalThis, 'Date').mockImplementation(failWith('mocked'))],
  ['performance.now', () => jest.spyOn(performance, 'now').mockReturnValue(0)],
  ['setTimeout', () => jest.spyOn(globalThis, 'setTimeout')],
  ['setImmediate', () => jest.spyOn(globalThis, 'setImmediate')],
])('a mocked %s is not used, even if mocked before the import', async (_, mock) => {
  const spy = mock() as jest.SpyInstance;
  let fresh = waitFor;
  jest.isolateModules(() => (fresh = require('../../src').waitFor));
  spy.mockClear();
  const error = await rejectionOf(fresh(() => false, 20));
  const { calls } = spy.mock;
  spy.mockRestore();
  expect(error.stack).toContain('on the real clock');
  expect(calls).toEqual([]);
});

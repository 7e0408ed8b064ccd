// advanceTimers: 'all'
import { readFile } from 'node:fs/promises';
import * as timers from 'node:timers';
import { configure, consistently, fastForward, waitFor } from '../../src';
import { nap, realSleep, rejectionOf, reportOf } from '../support/helpers';

const MINUTE = 60_000;
const HOUR = 60 * MINUTE;
const ALL = { advanceTimers: 'all' } as const;

describe.each([false, true])('legacy: %s', (legacyFakeTimers) => {
  beforeEach(() => void jest.useFakeTimers({ legacyFakeTimers }));
  afterEach(() => void jest.useRealTimers());

  test('fastForward reaches a signal from before the wait, and the fake clock goes along', async () => {
    const start = jest.now();
    const signal = AbortSignal.timeout(HOUR);
    await fastForward(new Promise((done) => signal.addEventListener('abort', done)), ALL);
    expect(Math.round((jest.now() - start) / MINUTE)).toBe(60);
  });

  test('real and fake timers run in the order of their times, with real work between', async () => {
    const order: string[] = [];
    const sleeps = [nap, realSleep, realSleep, nap].map(async (sleep, n) => {
      await sleep((n + 1) * HOUR);
      await readFile(__filename);
      order.push(`${n} first`);
      await (sleep === nap ? realSleep : nap)(1.5 * HOUR);
      order.push(`${n} second`);
    });
    await fastForward(Promise.all(sleeps), ALL);
    expect(order.join()).toBe(
      '0 first,1 first,0 second,2 first,1 second,3 first,2 second,3 second',
    );
  });

  test('consistently sees a real timer within its duration, and none beyond it', async () => {
    configure({ ...ALL, realTimeout: 0 });
    const signal = AbortSignal.timeout(2 * HOUR);
    const holds = () => consistently(() => !signal.aborted, { duration: 1.5 * HOUR });
    await holds();
    await expect(holds()).rejects.toThrow('returned false');
  });

  test('fastForward(ms) runs what is due by its end, and a real interval ticks on the way', async () => {
    const tick = jest.fn();
    const interval = timers.setInterval(tick, 25 * MINUTE);
    const signal = AbortSignal.timeout(HOUR);
    await fastForward(HOUR - MINUTE, ALL);
    const early = signal.aborted;
    await fastForward(MINUTE, ALL);
    timers.clearInterval(interval);
    expect([early, signal.aborted, tick.mock.calls.length]).toEqual([false, true, 2]);
  });

  test('a real timer just past the timeout is not waited for', async () => {
    const ring = jest.fn();
    const timer = timers.setTimeout(ring, HOUR + MINUTE);
    const options = { ...ALL, timeout: HOUR, realTimeout: 0 };
    await expect(waitFor(() => expect(ring).toHaveBeenCalled(), options)).rejects.toThrow();
    timers.clearTimeout(timer);
  });

  test('after the wait, a real timer runs in what is left of its time', async () => {
    const slept = realSleep(HOUR + 50, 'done');
    await fastForward(HOUR, ALL);
    expect(await slept).toBe('done');
  });

  test('by default real timers are not moved, and the hint names the value', async () => {
    const controller = new AbortController();
    const slept = realSleep(HOUR, undefined, controller);
    const error = await rejectionOf(fastForward(slept, { timeout: MINUTE, realTimeout: 0 }));
    controller.abort();
    expect(reportOf(error).at(-1)).toMatch(/does not move .*3600000 ms.*advanceTimers: 'all'/);
  });
});

test('on real timers it skips nothing', async () => {
  const signal = AbortSignal.timeout(HOUR);
  await consistently(() => !signal.aborted, { ...ALL, duration: 20 });
  expect(signal.aborted).toBe(false);
});

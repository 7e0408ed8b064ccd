import { getEventListeners } from 'node:events';
import { sleep, sleepUntil, timeout, TimeoutError } from '../../src/polling';
import { realSleep, rejectionOf } from '../support/helpers';

beforeEach(() => jest.useFakeTimers({ now: 0 }));
afterEach(() => {
  jest.restoreAllMocks();
  jest.useRealTimers();
});

async function settlesAt(promise: Promise<unknown>) {
  const time = promise.then(Date.now, Date.now);
  await jest.runAllTimersAsync();
  return time;
}

describe.each([
  ['sleep', sleep],
  ['sleepUntil a time', sleepUntil],
  ['sleepUntil a Date', (ms: number, signal?: AbortSignal) => sleepUntil(new Date(ms), signal)],
  ['timeout', timeout],
])('%s', (name, wait) => {
  const aborted =
    name === 'timeout' ? { status: 'fulfilled' } : { status: 'rejected', reason: 'why' };

  test.each([0, 100, 2 ** 31 + 5, 2 ** 33])('takes %d ms, and removes its listener', async (ms) => {
    const { signal } = new AbortController();
    expect(await settlesAt(wait(ms, signal))).toBe(ms);
    expect(getEventListeners(signal, 'abort')).toEqual([]);
  });

  test('ends on abort, and leaves nothing behind', async () => {
    const controller = new AbortController();
    const ends = Promise.allSettled([wait(2 ** 32, controller.signal)]);
    jest.advanceTimersByTime(2 ** 31);
    controller.abort('why');
    expect(await ends).toMatchObject([aborted]);
    expect([jest.getTimerCount(), getEventListeners(controller.signal, 'abort')]).toEqual([0, []]);
  });

  test.each([0, 100])('ends at once if already aborted (%d ms)', async (ms) => {
    expect(await Promise.allSettled([wait(ms, AbortSignal.abort('why'))])).toMatchObject([aborted]);
    expect(jest.getTimerCount()).toBe(0);
  });

  test('never moves a fake clock', async () => {
    const onEnd = jest.fn();
    wait(1).then(onEnd, onEnd);
    await realSleep(10);
    expect([Date.now(), onEnd.mock.calls]).toEqual([0, []]);
  });

  test('names a bad argument', async () => {
    await expect(wait(NaN)).rejects.toThrow(/^(ms|time) must be .* got NaN\.$/);
    await expect(wait(1, {} as never)).rejects.toThrow(
      'signal must be an AbortSignal, but got {}.',
    );
  });
});

test('sleep and timeout default to 0 ms, and refuse less', async () => {
  expect([await settlesAt(sleep()), await settlesAt(timeout())]).toEqual([0, 0]);
  await expect(sleep(NaN)).rejects.toThrow(RangeError);
  await expect(timeout(NaN)).rejects.toThrow(RangeError);
});

test('timeout rejects with a TimeoutError', async () => {
  const error = rejectionOf(timeout(30));
  jest.advanceTimersByTime(30);
  expect(await error).toBeInstanceOf(TimeoutError);
  expect((await error).message).toBe('Timed out in 30 ms.');
});

test('sleepUntil is not early when its timer is', async () => {
  const promise = sleepUntil(100);
  jest.spyOn(performance, 'now').mockImplementation(() => Date.now() - 0.5);
  expect(await settlesAt(promise)).toBe(101);
});

test('sleepUntil a time gone by needs no timer', async () => {
  await sleepUntil(-5);
  expect(jest.getTimerCount()).toBe(0);
});

test('a negative delay is 0', async () => {
  jest.useFakeTimers();
  const ends = Promise.allSettled([sleep(-5), timeout(-5)]);
  jest.advanceTimersByTime(0);
  expect(await ends).toEqual([
    { status: 'fulfilled', value: undefined },
    { status: 'rejected', reason: new TimeoutError('Timed out in 0 ms.') },
  ]);
});

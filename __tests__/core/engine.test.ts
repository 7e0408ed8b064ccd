import { step, type Cadence, backoff } from '../../src/core';
import { failWith, never } from '../support/helpers';
import { virtualTime } from '../support/virtual-clock';

let time: ReturnType<typeof virtualTime>;
beforeEach(() => void (time = virtualTime()));

const notYet = () => false;

describe('when it tries', () => {
  test('at once, at each interval, and last at the deadline', async () => {
    const { times, ending } = await time.run({ callback: notYet, timeout: 120 });
    expect(times).toEqual([0, 50, 100, 120]);
    expect(ending).toEqual({ defeat: 'timeout' });
  });

  test('once with a timeout of 0', async () => {
    expect((await time.run({ callback: notYet, timeout: 0 })).times).toEqual([0]);
  });

  test('after the delay, which counts towards the timeout', async () => {
    expect((await time.run({ callback: notYet, timeout: 100, delay: 70 })).times).toEqual([
      70, 100,
    ]);
  });

  test('an interval after an async attempt has settled', async () => {
    const callback = () => time.sleep(30).then(notYet);
    expect((await time.run({ callback, timeout: 200 })).times).toEqual([0, 80, 160, 200]);
  });

  test('once more after a stall, when the timers that came due have run', async () => {
    let isReady = false;
    time.after(10, () => time.stall(500));
    time.after(80, () => (isReady = true));
    const { ending, times } = await time.run({ callback: () => isReady, timeout: 100 });
    expect(ending).toEqual({ value: true });
    expect(times).toEqual([0, 510]);
  });

  test('up to maxAttempts', async () => {
    const { times, ending, endedAt } = await time.run({ callback: notYet, maxAttempts: 3 });
    expect([times, ending, endedAt]).toEqual([[0, 50, 100], { defeat: 'maxAttempts' }, 100]);
  });

  test("until a cadence of the plan's own says so", async () => {
    const cadence: Cadence = {
      beforeFirst: () => step((end) => time.after(7, end)),
      *isLast(attempt) {
        yield* step((end) => time.after(1, end));
        return attempt === 3;
      },
      sleep: ({ ms }, wake) => time.after(ms, wake),
      watchWork: (giveUp) => time.after(1000, giveUp),
    };
    expect((await time.run({ callback: notYet, timeout: 0, cadence })).times).toEqual([8, 59, 110]);
  });

  test('at the delays of an interval function, sync or async', async () => {
    const grow = backoff({ initial: 10 });
    for (const interval of [grow, async (last: { attempt: number }) => grow(last)]) {
      const { times } = await virtualTime().run({ callback: notYet, interval, maxAttempts: 4 });
      expect(times).toEqual([0, 10, 30, 70]);
    }
  });

  test('at the deadline, if the interval function hangs', async () => {
    const { times, ending } = await time.run({ callback: notYet, interval: never, timeout: 100 });
    expect([times, ending]).toEqual([[0, 101], { defeat: 'timeout' }]);
  });
});

describe('what it tells', () => {
  test('the callback', async () => {
    const callback = jest.fn(notYet);
    const { signal } = new AbortController();
    await time.run({ callback, maxAttempts: 2, delay: 5, interval: 20.5 }, signal);
    expect(callback.mock.calls).toEqual([
      [{ attempt: 1, elapsed: 5, delay: 0, signal }],
      [{ attempt: 2, elapsed: 25, delay: 20.5, signal }],
    ]);
  });

  test('interval and onRetry, but not of the last failure', async () => {
    const [onRetry, interval, error] = [jest.fn(), jest.fn(() => 7), new Error('first')];
    const callback = jest.fn(notYet).mockImplementationOnce(failWith(error));
    await time.run({ callback, onRetry, interval, maxAttempts: 3 });
    expect(interval.mock.calls).toEqual([
      [{ attempt: 1, elapsed: 0 }],
      [{ attempt: 2, elapsed: 7 }],
    ]);
    expect(onRetry.mock.calls).toEqual([
      [{ error, attempt: 1, elapsed: 0, delay: 7 }],
      [{ value: false, attempt: 2, elapsed: 7, delay: 7 }],
    ]);
  });
});

describe('how it ends', () => {
  const error = new Error('boom');

  test('by giving up on an attempt that never settles', async () => {
    const { ending, endedAt, progress } = await time.run({ callback: never, timeout: 100 });
    expect([ending, endedAt]).toEqual([{ defeat: 'timeout' }, 101]);
    expect(progress).toEqual({ attempts: 1, inFlight: true, isCutShort: false });
  });

  test('at an error that retryIf refuses', async () => {
    const retryIf = jest.fn((thrown) => thrown !== error);
    const callback = jest
      .fn(failWith(error) as () => unknown)
      .mockReturnValueOnce(false)
      .mockImplementationOnce(failWith('other'));
    const { ending, progress } = await time.run({ callback, retryIf });
    expect([ending, progress.lastFailure]).toEqual([{ defeat: 'final' }, { error }]);
    expect(retryIf.mock.calls).toEqual([['other'], [error]]);
  });

  test.each([
    ['until', { callback: notYet, until: failWith(error) }],
    ['retryIf', { callback: failWith('other'), retryIf: failWith(error) }],
    ['interval', { callback: notYet, interval: failWith(error) }],
    ['async interval', { callback: notYet, interval: () => Promise.reject(error) }],
    ['onRetry', { callback: notYet, onRetry: failWith(error) }],
    ['async onRetry', { callback: notYet, onRetry: () => Promise.reject(error) }],
  ])('with an error from %s', async (_, plan) => {
    const { ending, times } = await time.run<unknown>(plan);
    expect([ending, times]).toEqual([{ error }, [0]]);
  });

  test.each([
    ['a pause', notYet],
    ['an attempt', never],
  ])('on abort during %s', async (_, callback) => {
    const controller = new AbortController();
    time.after(20, () => controller.abort(error));
    const { ending, endedAt, times } = await time.run<unknown>({ callback }, controller.signal);
    expect([ending, endedAt, times, time.now()]).toEqual([{ error }, 20, [0], 20]);
  });

  test('on abort before the start, with no attempt', async () => {
    const { ending, times } = await time.run({ callback: notYet }, AbortSignal.abort(error));
    expect([ending, times]).toEqual([{ error }, []]);
  });

  test('on abort by an attempt that then passes', async () => {
    const controller = new AbortController();
    const { ending } = await time.run(
      { callback: () => controller.abort(error) },
      controller.signal,
    );
    expect(ending).toEqual({ error });
  });
});

describe('stableFor', () => {
  test('a failure restarts the count, and passes are not retries', async () => {
    const onRetry = jest.fn();
    const { times, ending } = await time.run({
      callback: () => time.now() !== 50 && time.now(),
      stableFor: 70,
      onRetry,
    });
    expect([times, ending]).toEqual([[0, 50, 100, 150, 170], { value: 170 }]);
    expect(onRetry).toHaveBeenCalledTimes(1);
  });

  test('does not extend the timeout', async () => {
    const { ending, endedAt } = await time.run({ callback: () => 1, stableFor: 200, timeout: 100 });
    expect([ending, endedAt]).toEqual([{ defeat: 'timeout' }, 100]);
  });
});

import { configure, consistently, customWaitFor, eventually } from '../../src';
import { TimeoutError, waitFor, waitUntil } from '../../src';
import {
  failWith,
  flagAfter,
  nap,
  never,
  realNow,
  rejectionOf,
  reportOf,
} from '../support/helpers';

const error = () => new Error('boom');

afterEach(() => jest.useRealTimers());

describe('waitUntil', () => {
  test('resolves with the first truthy value', async () => {
    const values = [0, '', null, undefined, false, NaN, 'yes'];
    expect(await waitUntil(async () => values.shift(), 20_000, 1)).toBe('yes');
  });

  test('rejects at once on a throw', async () => {
    const thrown = error();
    const predicate = jest.fn(failWith(thrown));
    expect(await rejectionOf(waitUntil(predicate))).toBe(thrown);
    expect(predicate).toHaveBeenCalledTimes(1);
  });

  test('times out with a TimeoutError, also where retryIf let errors through', async () => {
    await expect(waitUntil(() => null, 5)).rejects.toThrow(
      new TimeoutError('Timed out in 5 ms: the callback returned null.'),
    );
    const cause = error();
    const timedOut = await rejectionOf(
      waitUntil(failWith(cause), { timeout: 5, retryIf: () => true }),
    );
    expect(timedOut).toBeInstanceOf(TimeoutError);
    expect(timedOut).toMatchObject({
      message: 'Timed out in 5 ms: the callback threw an error.',
      cause,
    });
  });
});

describe('customWaitFor', () => {
  test('retries errors, and resolves with any value', async () => {
    const callback = jest.fn().mockRejectedValueOnce(error()).mockReturnValue(false);
    expect(await customWaitFor(callback, { timeout: 20_000, interval: 0 })).toBe(false);
    expect(callback.mock.calls).toEqual([[], []]);
  });

  test('runs at least once, and times out with the last error as cause', async () => {
    const cause = error();
    const timedOut = await rejectionOf(customWaitFor(failWith(cause), { timeout: 0 }));
    expect(timedOut).toBeInstanceOf(TimeoutError);
    expect(timedOut.message).toBe('customWaitFor timed out in 0ms.');
    expect(timedOut.cause).toBe(cause);
  });

  test('tries every 50 ms for 1000 ms, whatever the defaults', async () => {
    configure({ timeout: 1, interval: 1, advanceTimers: false });
    jest.useFakeTimers();
    setInterval(() => {}, 10);
    const times: number[] = [];
    const timedOut = await rejectionOf(
      customWaitFor(() => failWith(times.push(performance.now()))()),
    );
    expect(timedOut.message).toBe('customWaitFor timed out in 1000ms.');
    expect([...new Set(times)]).toEqual(Array.from({ length: 21 }, (_, n) => n * 50));
  });

  test.each([
    [{ timeout: -1 }, new RangeError('timeout must be a non-negative integer, but got -1.')],
    [{ interval: 1.5 }, new RangeError('interval must be a non-negative integer, but got 1.5.')],
    [{ timeout: '5' }, new TypeError('timeout must be a non-negative integer, but got "5".')],
  ])('refuses %j', async (options, refusal) => {
    const { name, message } = refusal;
    await expect(customWaitFor(() => 1, options as never)).rejects.toMatchObject({ name, message });
  });
});

describe('eventually', () => {
  const counter = () => {
    let count = 0;
    return () => ++count;
  };

  test('retries a matcher, or its negation, on the awaited value', async () => {
    expect(await eventually(counter()).toBe(3)).toBeUndefined();
    await eventually(async ({ attempt }) => ({ attempt })).toEqual({ attempt: 2 });
    const next = counter();
    await eventually(next).not.toBeLessThan(3);
    expect(next()).toBe(4);
  });

  test('retries custom matchers, async ones too', async () => {
    expect.extend({
      toBeFour: async (n) => ({ pass: n === 4, message: () => `${n} is not four` }),
    });
    const matchersOf = (options = {}) =>
      eventually(counter(), options) as unknown as { toBeFour(): Promise<void> };
    await matchersOf().toBeFour();
    const failure = await rejectionOf(matchersOf({ maxAttempts: 2 }).toBeFour());
    expect(failure.stack.split('\n', 2)).toEqual([
      'Error: 2 is not four',
      expect.stringContaining(__filename),
    ]);
  });

  test("a failure points at the caller's line", async () => {
    const failure = await rejectionOf(eventually(async () => 1, { timeout: 5 }).toBe(2));
    expect(failure.matcherResult).toMatchObject({ actual: 1, expected: 2 });
    expect(failure.stack.match(/^\s+at .*/m)[0]).toContain(__filename);
  });

  test("retries the getter's error, and leaves it its stack", async () => {
    const thrown = error();
    const [, origin] = thrown.stack!.split('\n');
    expect(await rejectionOf(eventually(failWith(thrown), { maxAttempts: 2 }).toBe(1))).toBe(
      thrown,
    );
    expect(thrown.stack!.split('\n')[1]).toBe(origin);
  });

  test('refuses a matcher that does not exist, and until', async () => {
    const misspelt = eventually(counter()) as unknown as { toBee(): Promise<void> };
    await expect(misspelt.toBee()).rejects.toThrow('eventually(…).toBee is not a matcher.');
    await expect(eventually(counter(), { until: Boolean } as never).toBe(1)).rejects.toThrow(
      /^Unknown option until/,
    );
  });

  test('starts nothing before a matcher is called', async () => {
    const getter = jest.fn();
    const matchers = eventually(getter);
    await expect(Promise.resolve(matchers)).rejects.toThrow('needs a matcher call');
    expect(Reflect.get(matchers, Symbol.iterator)).toBeUndefined();
    expect(getter).not.toHaveBeenCalled();
  });
});

describe('consistently', () => {
  test('looks until the duration has passed', async () => {
    const start = realNow();
    expect(await consistently(() => 'fine', { duration: 30, interval: 60_000 })).toBeUndefined();
    expect(realNow() - start).toBeGreaterThanOrEqual(30);
  });

  test('rejects with the first failure', async () => {
    const thrown = error();
    const callback = jest.fn(failWith(thrown) as () => unknown).mockReturnValueOnce(true);
    const options = { duration: 50_000, message: 'quiet' };
    expect(await rejectionOf(consistently(callback, options))).toBe(thrown);
    expect(thrown.message).toBe('quiet: boom');
    expect(callback).toHaveBeenCalledTimes(2);
  });

  test('false is a failure, but no timeout', async () => {
    const failure = await rejectionOf(consistently(() => false));
    expect(failure).toMatchObject({
      name: 'Error',
      message: 'Failed: the callback returned false.',
    });
  });

  test('awaits an attempt that outlasts the duration, but not one that hangs', async () => {
    await expect(
      consistently(() => nap(30).then(failWith(error())), { duration: 1 }),
    ).rejects.toThrow('boom');
    configure({ timeout: 10 });
    await expect(consistently(never, { duration: 5 })).rejects.toThrow(
      'in 15 ms: the callback never settled',
    );
  });

  test('can be aborted', async () => {
    await expect(consistently(() => true, { signal: AbortSignal.abort('why') })).rejects.toBe(
      'why',
    );
  });

  test('moves a fake clock by the duration, 200 ms by default', async () => {
    jest.useFakeTimers({ now: 0 });
    const isSet = flagAfter(201);
    await consistently(() => !isSet());
    expect(Date.now()).toBe(200);
  });

  test.each([{}, { interval: 5000 }])('looks after every fake timer, with %j', async (options) => {
    jest.useFakeTimers({ now: 0 });
    let ticks = 0;
    setInterval(() => ticks++, 1);
    await rejectionOf(consistently(() => ticks !== 777, { duration: 10_000, ...options }));
    expect(Date.now()).toBe(777);
  });
});

describe('stableFor', () => {
  test('under fake timers, the briefest failure restarts the count', async () => {
    jest.useFakeTimers({ now: 0 });
    const [fell, rose] = [flagAfter(70), flagAfter(72)];
    setTimeout(() => {}, 1000);
    await waitFor(() => fell() === rose(), { stableFor: 100 });
    expect(Date.now()).toBe(172);
  });

  test('on real timers, it resolves no sooner than asked', async () => {
    expect(await waitFor(({ elapsed }) => elapsed, { stableFor: 25 })).toBeGreaterThanOrEqual(25);
  });

  test('says so when a passing callback ran out of time', async () => {
    jest.useFakeTimers();
    const options = { stableFor: 50, timeout: 20, delay: 5 };
    const failure = await rejectionOf(waitFor(() => true, options));
    expect(failure.message).toBe('Timed out in 20 ms: the callback did not pass for 50 ms on end.');
    expect(reportOf(failure)).toEqual([
      expect.stringMatching(/^Waited 20 ms .* attempts\.$/),
      'Hint: the callback was passing at the end, but only for 15 of the 50 ms asked for.',
    ]);
  });
});

import { getEventListeners } from 'node:events';
import { runInNewContext } from 'node:vm';
import { TimeoutError, WAIT_FOREVER, waitFor } from '../../src';
import { failWith, flagAfter, nap, never, realNow, rejectionOf, stall } from '../support/helpers';

describe('passing', () => {
  test('tries at once and returns a real promise of the value', async () => {
    const callback = jest.fn(() => 'ready');
    const promise = waitFor(callback);
    expect(callback).toHaveBeenCalledTimes(1);
    expect(promise).toBeInstanceOf(Promise);
    expect(await promise).toBe('ready');
  });

  test.each([0, '', null, undefined, NaN])('%p ends the wait', async (value) => {
    expect(await waitFor(() => value, { maxAttempts: 1 })).toBe(value);
  });

  test('a throw, a rejection and false all mean not yet', async () => {
    const callback = jest
      .fn()
      .mockImplementationOnce(failWith(new Error('thrown')))
      .mockRejectedValueOnce(new Error('rejected'))
      .mockReturnValueOnce(false)
      .mockResolvedValueOnce(false)
      .mockResolvedValue('done');
    expect(await waitFor(callback, 10_000, 1)).toBe('done');
    expect(callback).toHaveBeenCalledTimes(5);
  });

  test('until replaces the rule for values', async () => {
    const until = (value: unknown) => value === false;
    expect(await waitFor(({ attempt }) => attempt < 3 && attempt, { until })).toBe(false);
  });

  test('timeout 0 leaves an async callback one turn', async () => {
    expect(await waitFor(() => nap(0).then(() => 1), 0)).toBe(1);
  });

  test.each([WAIT_FOREVER, 2 ** 31 + 5])('a timeout of %d does not overflow', async (timeout) => {
    const callback = jest.fn(() => nap(20).then(() => 'slow'));
    expect(await waitFor(callback, timeout)).toBe('slow');
  });

  test('a stalled event loop does not hide a timer that came due in time', async () => {
    const promise = waitFor(flagAfter(40), 60, 5);
    stall(80);
    expect(await promise).toBe(true);
  });
});

describe('timing out', () => {
  test.each([{ interval: 7 }, { interval: WAIT_FOREVER }, { interval: WAIT_FOREVER, eager: true }])(
    'comes at the deadline and not before, with %p',
    async (options) => {
      const callback = jest.fn(({ elapsed }) => elapsed < 0);
      await rejectionOf(waitFor(callback, { timeout: 30, ...options }));
      expect(callback.mock.lastCall![0].elapsed).toBeGreaterThanOrEqual(30);
    },
  );

  test('a fixed interval is never cut short', async () => {
    const times: number[] = [];
    await waitFor(() => times.push(realNow()) === 12, { interval: 3 });
    expect(
      Math.min(...times.slice(1).map((at, index) => at - times[index]!)),
    ).toBeGreaterThanOrEqual(3);
  });

  test.each([
    ['a plain error', new Error('plain')],
    ['a frozen error', Object.freeze(new Error('frozen'))],
    ['an error from another realm', runInNewContext('new RangeError("foreign")')],
    ['a DOMException', new DOMException('dom')],
  ])('rethrows %s itself', async (_, error) => {
    const { message } = error;
    const callback = jest
      .fn(failWith(error))
      .mockImplementationOnce(failWith(new Error('earlier')));
    expect(await rejectionOf(waitFor(callback, { maxAttempts: 2 }))).toBe(error);
    expect(error.message).toBe(message);
  });

  test('rethrows the last error when a later attempt hangs', async () => {
    const error = new Error('earlier');
    const callback = jest.fn(never).mockImplementationOnce(failWith(error));
    expect(await rejectionOf(waitFor(callback, 20))).toBe(error);
  });

  test.each([
    [never, 'the callback never settled', {}],
    [() => false, 'the callback returned false', {}],
    [failWith('text'), 'the callback threw "text", which is not an Error', { cause: 'text' }],
    [
      failWith(undefined),
      'the callback threw undefined, which is not an Error',
      { cause: undefined },
    ],
  ])('with no error to rethrow, a TimeoutError says why (%#)', async (callback, why, extra) => {
    const error = await rejectionOf(waitFor<unknown>(callback, 5));
    expect(error).toBeInstanceOf(TimeoutError);
    expect(error).toMatchObject({
      name: 'TimeoutError',
      message: `Timed out in 5 ms: ${why}.`,
      ...extra,
    });
    expect('cause' in error).toBe('cause' in extra);
    expect(error.stack.split('\n', 2)).toEqual([
      `TimeoutError: ${error.message}`,
      expect.stringContaining(__filename),
    ]);
  });

  test('maxAttempts is named in the error', async () => {
    await expect(waitFor(() => false, { maxAttempts: '2' })).rejects.toThrow(
      new TimeoutError('Gave up after 2 attempts: the callback returned false.'),
    );
  });

  test('a late rejection is not unhandled', async () => {
    let reject!: (error: Error) => void;
    const callback = () => new Promise((_, fail) => (reject = fail));
    await expect(waitFor(callback, 0)).rejects.toThrow(TimeoutError);
    reject(new Error('late'));
    await nap(5);
  });

  test('retryIf rejects at once with whatever was thrown', async () => {
    expect(await rejectionOf(waitFor(failWith('fatal'), { retryIf: () => false }))).toBe('fatal');
  });
});

describe('signals', () => {
  test("the callback's signal aborts when the wait gives up, and only then", async () => {
    let signal!: AbortSignal;
    const error = await rejectionOf(waitFor((context) => !(signal = context.signal), 0));
    expect(signal.reason).toBe(error);
    expect((await waitFor((context) => context.signal)).aborted).toBe(false);
  });

  test('an aborted signal rejects with no attempt', async () => {
    const callback = jest.fn();
    expect(await rejectionOf(waitFor(callback, { signal: AbortSignal.abort('why') }))).toBe('why');
    expect(callback).not.toHaveBeenCalled();
  });

  test('many waits share one listener, which is removed when the last ends', async () => {
    const controller = new AbortController();
    const { signal } = controller;
    await waitFor(() => true, { signal });
    expect(getEventListeners(signal, 'abort')).toHaveLength(0);

    const waits = Array.from({ length: 20 }, () => rejectionOf(waitFor(() => false, { signal })));
    await waitFor(() => true, { signal });
    expect(getEventListeners(signal, 'abort')).toHaveLength(1);
    controller.abort('why');
    expect(await Promise.all(waits)).toEqual(Array(20).fill('why'));
    expect(getEventListeners(signal, 'abort')).toHaveLength(0);
  });
});

describe('wrapper', () => {
  test('runs once around the whole wait, and cannot change its value', async () => {
    const log: unknown[] = [];
    const wrapper = async (run: () => Promise<unknown>) => {
      log.push('in');
      log.push(...(await Promise.all([run(), run()])));
      return 'ignored';
    };
    expect(await waitFor(({ attempt }) => log.push(attempt) === 3 && 'value', { wrapper })).toBe(
      'value',
    );
    expect(log).toEqual(['in', 1, 2, 'value', 'value']);
  });

  test('cannot swallow a failure', async () => {
    const wrapper = (run: () => Promise<unknown>) => (void run(), nap(10));
    await expect(waitFor(() => false, { wrapper, timeout: 0 })).rejects.toThrow(TimeoutError);
  });

  test('its own error stops the wait', async () => {
    const callback = jest.fn(({ signal }) => signal.aborted);
    const wrapper = (run: () => Promise<unknown>) => (void run(), Promise.reject('broken'));
    expect(await rejectionOf(waitFor(callback, { wrapper }))).toBe('broken');
    expect(callback.mock.lastCall![0].signal.reason).toBe('broken');
  });

  test('must run the wait', async () => {
    await expect(waitFor(() => true, { wrapper: async () => {} })).rejects.toThrow(
      new TypeError('wrapper must call the function that it is given.'),
    );
  });
});

import fc from 'fast-check';
import original from 'wait-for-expect';
import ours, { configure, TimeoutError, waitForExpect } from '../../src';
import {
  failWith,
  flagAfter,
  nap,
  realNow,
  realSleep,
  rejectionOf,
  reportOf,
  socketPair,
} from '../support/helpers';

afterEach(() => jest.useRealTimers());

describe('beside wait-for-expect 4', () => {
  const steps = {
    pass: () => {},
    false: () => false,
    value: async () => 42,
    throw: (n: number) => failWith(new Error(`thrown ${n}`))(),
    text: (n: number) => failWith(`text ${n}`)(),
    nothing: () => Promise.reject(undefined),
    reject: (n: number) => Promise.reject(new Error(`rejected ${n}`)),
    slowPass: () => nap(15),
    slowReject: (n: number) => nap(15).then(failWith(new Error(`slow ${n}`))),
  };
  type Step = keyof typeof steps;

  /** Plays the script, whose last step repeats, and records all that a suite could observe. */
  async function observe(wait: typeof original, script: Step[], ...limits: unknown[]) {
    const calls: unknown[][] = [];
    let thrown: unknown;
    const expectation = (...args: unknown[]) => {
      const step = script[Math.min(calls.push(args), script.length) - 1]!;
      try {
        const result = steps[step](calls.length);
        if (result instanceof Promise) result.catch((error) => (thrown = error));
        return result as void;
      } catch (error) {
        throw (thrown = error);
      }
    };
    const promise = wait(expectation, ...(limits as number[]));
    const calledAtOnce = calls.length;
    const outcome = await promise.then(
      (value) => ({ value }),
      (error) => ({ isLastThrown: error === thrown, text: String(error) }),
    );
    return { calledAtOnce, calls, outcome };
  }

  const compare = async (script: Step[], ...limits: unknown[]) => {
    const [expected, actual] = await Promise.all(
      [original, ours].map((wait) => observe(wait, script, ...limits)),
    );
    expect(actual).toStrictEqual(expected);
  };

  test.each<[Step[], ...unknown[]]>([
    [['pass']],
    [['false']],
    [['throw', 'reject', 'value']],
    [['throw'], 100],
    [['throw'], 0],
    [['throw'], 25, 10],
    [['throw'], 5, 50],
    [['text'], 10, 0],
    [['nothing'], 10, -5],
    [['reject'], 10, 0.5],
    [['reject'], 10, 2.5],
    [['throw'], -100, 10],
    [['throw'], null, null],
    [['throw'], '20', '10'],
    [['slowReject'], 20, 5],
    [['slowReject', 'slowReject', 'slowPass'], 10, 5],
    [['throw', 'throw', 'pass'], Infinity, 1],
  ])('gives the same outcome, error and attempts (%#)', (...args) => compare(...args));

  test('and so for random scripts', () => {
    const step = fc.constantFrom(...(Object.keys(steps) as Step[]), 'throw', 'reject', 'throw');
    const script = fc.array(step, { minLength: 1, maxLength: 5 });
    return fc.assert(fc.asyncProperty(script, fc.nat(8), fc.nat(4), compare), {
      seed: 7,
      numRuns: 40,
    });
  });

  test('flushes promises and timers of 0 ms before the first attempt', async () => {
    for (const wait of [original, ours]) {
      const isSet = flagAfter(0);
      await wait(() => expect(isSet()).toBe(true), 0);
    }
  });
});

test('is the default export', () => {
  expect(ours).toBe(waitForExpect);
});

test('reads an options object as options', async () => {
  const expectation = jest.fn(failWith(new Error('no')));
  await expect(ours(expectation, { timeout: 10, interval: 5, message: 'label' })).rejects.toThrow(
    'label: no',
  );
  expect(expectation).toHaveBeenCalledTimes(3);
  await expect(
    ours(() => 1, { timeout: 5, interval: () => 2, until: () => false }),
  ).rejects.toThrow(TimeoutError);
});

test('keeps a fixed cadence by default', async () => {
  configure({ timeout: 40, interval: 20 });
  const expectation = jest.fn(failWith(new Error('no')));
  await rejectionOf(ours(expectation));
  expect(expectation).toHaveBeenCalledTimes(3);
});

describe.each<[unknown[], string]>([
  [[NaN], 'timeout must be a number of milliseconds, but got NaN.'],
  [['should be ready'], 'but got "should be ready".'],
  [[undefined, NaN], 'interval must be'],
  [[{ container: {} }], 'Unknown option container'],
  [[1, [() => {}]], 'An index and an array'],
])('the unusable arguments %p', (args, reason) => {
  const wait = (expectation: () => void) => ours(expectation, ...(args as number[]));

  test('do not stop an expectation that holds', () =>
    expect(wait(() => {})).resolves.toBeUndefined());

  test('fall back on the defaults, and the report says so', async () => {
    configure({ timeout: 20, interval: 10 });
    const expectation = jest.fn(failWith(new Error('no')));
    const hint = reportOf(await rejectionOf(wait(expectation))).at(-1);
    expect(expectation).toHaveBeenCalledTimes(3);
    expect(hint).toMatch(/^Hint: an argument was ignored\. /);
    expect(hint).toContain(reason);
  });
});

test('an unusable default falls back on the built-in one', async () => {
  ours.defaults.timeout = NaN;
  await expect(ours(() => {})).resolves.toBeUndefined();
});

describe('under fake timers', () => {
  beforeEach(() => jest.useFakeTimers({ now: 0 }));

  test('advances by the interval between attempts, and keeps pending timers', async () => {
    const [isSet, isSetAtOnce] = [flagAfter(120), flagAfter(0)];
    const seen: unknown[] = [];
    await ours(() => {
      seen.push([Date.now(), isSetAtOnce()]);
      expect(isSet()).toBe(true);
    });
    expect(seen).toEqual([0, 50, 100, 150].map((time) => [time, time > 0]));
  });

  test.each([
    ['wait-for-expect 4 installs a new clock', original, { timers: 0, isDateKept: false }],
    ['the drop-in keeps the one that is there', ours, { timers: 1, isDateKept: true }],
  ])('%s', async (_, wait, expected) => {
    setTimeout(() => {}, 60_000);
    await wait(() => {});
    expect({ timers: jest.getTimerCount(), isDateKept: Date.now() === 0 }).toEqual(expected);
  });

  test('leaves the clock alone if defaults.advanceTimers is false', async () => {
    ours.defaults.advanceTimers = false;
    const isSet = flagAfter(1);
    await rejectionOf(ours(() => expect(isSet()).toBe(true), 20, 5));
    expect(Date.now()).toBe(0);
  });

  test('never gives up before the timeout in real time', async () => {
    configure({ realTimeout: 1 });
    setInterval(() => {}, 10);
    const start = realNow();
    await rejectionOf(ours(failWith(new Error('no')), 1100, 100));
    expect(realNow() - start).toBeGreaterThanOrEqual(1100);
    expect(Date.now()).toBe(1100);
  });

  test('makes its full count of attempts, though each awaits a fake timer', async () => {
    const expectation = jest.fn(() => nap(30).then(failWith(new Error('no'))));
    await expect(ours(expectation, 40, 10)).rejects.toThrow('no');
    expect(expectation).toHaveBeenCalledTimes(5);
  });

  test('does not jump to a legacy timer past the timeout during an attempt', async () => {
    jest.useFakeTimers({ legacyFakeTimers: true });
    const isSet = flagAfter(3_600_000);
    await ours(() => realSleep(20), 1000);
    expect(isSet()).toBe(false);
  });

  test('does not cut a slow real expectation short', async () => {
    const { close } = await socketPair();
    const expectation = jest.fn(() => realSleep(60));
    await ours(expectation, 10).finally(close);
    expect(expectation).toHaveBeenCalledTimes(1);
  });
});

import {
  consistently,
  customWaitFor,
  eventually,
  waitFor,
  waitForExpect,
  waitUntil,
} from '../../src';
import { failWith, rejectionOf } from '../support/helpers';

const TIME = 'a number of milliseconds, 0 or more';
const COUNT = 'a whole number, 1 or more';
const cycle: Record<string, unknown> = {};
cycle.self = cycle;

test.each([
  ['timeout', -1, RangeError, TIME, '-1'],
  ['timeout', NaN, RangeError, TIME, 'NaN'],
  ['timeout', '-5', RangeError, TIME, '"-5"'],
  ['timeout', 'soon', TypeError, TIME, '"soon"'],
  ['timeout', ' ', TypeError, TIME, '" "'],
  ['timeout', null, TypeError, TIME, 'null'],
  ['timeout', 5n, TypeError, TIME, '5n'],
  ['timeout', [5], TypeError, TIME, '[5]'],
  ['timeout', () => 5, TypeError, TIME, 'a function'],
  ['interval', -1, RangeError, TIME, '-1'],
  ['delay', true, TypeError, TIME, 'true'],
  ['stableFor', cycle, TypeError, TIME, 'an object'],
  ['realTimeout', 'x'.repeat(500), TypeError, TIME, `"${'x'.repeat(99)}…`],
  ['maxAttempts', 0, RangeError, COUNT, '0'],
  ['maxAttempts', 1.5, RangeError, COUNT, '1.5'],
  ['eager', 1, TypeError, 'true or false', '1'],
  ['advanceTimers', 'no', TypeError, '"all", "realTime", true or false', '"no"'],
  ['signal', null, TypeError, 'an AbortSignal', 'null'],
  ['signal', { aborted: false }, TypeError, 'an AbortSignal', '{"aborted":false}'],
  ['signal', new EventTarget(), TypeError, 'an AbortSignal', '{}'],
  ['message', new Error('x'), TypeError, 'a string', 'Error: x'],
  ['until', true, TypeError, 'a function', 'true'],
  ['retryIf', 1, TypeError, 'a function', '1'],
  ['onRetry', 1, TypeError, 'a function', '1'],
  ['wrapper', 1, TypeError, 'a function', '1'],
])('%s is checked (%#)', async (name, value, type, expected, shown) => {
  const callback = jest.fn();
  const error = await rejectionOf(waitFor(callback, { [name]: value }));
  expect(error).toBeInstanceOf(type);
  expect(error.message).toBe(`${name} must be ${expected}, but got ${shown}.`);
  expect(callback).not.toHaveBeenCalled();
});

test('positional arguments are checked too', async () => {
  await expect(waitFor(() => 1, null as never)).rejects.toThrow(/^timeout must .* got null/);
  await expect(waitFor(() => 1, 10, -2)).rejects.toThrow(/^interval must .* got -2/);
  await expect(waitFor(() => 1, [] as never)).rejects.toThrow(
    'options must be an object, but got [].',
  );
});

test('numeric strings are numbers, and undefined is the default', async () => {
  const options = { interval: '2', timeout: undefined, delay: '0', maxAttempts: Infinity };
  expect(await waitFor(({ delay }) => delay > 0 && delay, options)).toBe(2);
});

test("what an option's function returns is checked", async () => {
  const promise = (() => Promise.reject(new Error('unheard'))) as never;
  await expect(waitFor(() => false, { interval: () => NaN })).rejects.toThrow(
    `The result of interval must be ${TIME}, but got NaN.`,
  );
  await expect(waitFor(() => 1, { until: promise })).rejects.toThrow(
    'until must return a boolean, but got a promise.',
  );
  await expect(waitFor(failWith(1), { retryIf: promise })).rejects.toThrow(/^retryIf must return/);
});

describe.each([
  ['waitFor', 'callback', waitFor],
  ['waitUntil', 'predicate', waitUntil],
  ['waitForExpect', 'expectation', waitForExpect],
  ['customWaitFor', 'callback', customWaitFor],
  ['consistently', 'callback', consistently],
  ['eventually', 'getter', (getter: never, options: never) => eventually(getter, options).toBe(1)],
] as [string, string, (callback: unknown, options?: unknown) => Promise<unknown>][])(
  '%s',
  (name, argument, wait) => {
    test('refuses what is not a function', async () => {
      await expect(wait(undefined)).rejects.toThrow(
        new TypeError(`${argument} must be a function, but got undefined.`),
      );
    });

    test('refuses a promise, and handles its rejection', async () => {
      await expect(wait(Promise.reject(new Error('unheard')))).rejects.toThrow(
        `${argument} must be a function, but got a promise. Wrap the expression in () =>`,
      );
    });

    // The drop-in only notes it in its report.
    if (name === 'waitForExpect') return;

    test('refuses an unknown option', async () => {
      await expect(wait(() => 1, { timeOut: 5 })).rejects.toThrow(
        /^Unknown option timeOut \(set to 5\)\. The options are \w+, interval/,
      );
    });
  },
);

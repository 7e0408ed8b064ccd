import { checkFunction, checkOptions, checkSignal, checkTime } from './checks';
import { numberCheck, typeCheck, type Check, type Checks } from './checks';

/** A `timeout` that never comes. */
export const WAIT_FOREVER: number = Infinity;

/** What a callback is told about its attempt. */
export interface AttemptContext {
  /** The attempt's number, from 1. */
  attempt: number;
  /** Whole milliseconds since the wait began. */
  elapsed: number;
  /** The delay that was scheduled before this attempt; 0 for the first. */
  delay: number;
  /** Aborts when the wait gives up. Pass it to `fetch` and the like. */
  signal: AbortSignal;
}

/** The function that a wait retries. */
export type Callback<T> = (context: AttemptContext) => T | PromiseLike<T>;

/** Milliseconds. A numeric string, as read from `process.env`, counts as a number. */
export type Milliseconds = number | string;

/** Computes the milliseconds to wait after an attempt. */
export type IntervalFunction = (
  last: Pick<AttemptContext, 'attempt' | 'elapsed'>,
) => number | PromiseLike<number>;

/** What `onRetry` is told about a failed attempt. */
export interface RetryInfo extends Pick<AttemptContext, 'attempt' | 'elapsed'> {
  /** What the attempt threw, if it threw. */
  error?: unknown;
  /** What the attempt returned, if it returned. */
  value?: unknown;
  /** Milliseconds until the next attempt. An eager retry may come sooner. */
  delay: number;
}

/** The options of `waitFor`. `undefined` means the default. */
export interface WaitOptions<T = unknown> {
  /**
   * How long to keep trying, or `WAIT_FOREVER`.
   * @defaultValue 4500
   */
  timeout?: Milliseconds | undefined;
  /**
   * The delay after a failed attempt, or a function that computes it, such as `backoff(…)`.
   * @defaultValue 50
   */
  interval?: Milliseconds | IntervalFunction | undefined;
  /**
   * Also retry as soon as something else has run in the process.
   * @defaultValue true, unless the call passes `interval`
   */
  eager?: boolean | undefined;
  /**
   * The delay before the first attempt. It counts towards `timeout`.
   * @defaultValue 0
   */
  delay?: Milliseconds | undefined;
  /** Give up after this many attempts, as on timeout. */
  maxAttempts?: number | string | undefined;
  /** Ends the wait, which rejects with the signal's reason. */
  signal?: AbortSignal | undefined;
  /** A label put before the error's message. */
  message?: string | undefined;
  /**
   * Decides whether a returned value ends the wait. A type guard narrows the result.
   * @defaultValue any value but `false` does
   */
  until?: ((value: T) => boolean) | undefined;
  /**
   * Decides whether an error is retried. If not, the wait rejects with it at once.
   * @defaultValue every error is
   */
  retryIf?: ((error: unknown) => boolean) | undefined;
  /** Told of each failure that will be retried. It is awaited, and a throw ends the wait. */
  onRetry?: ((info: RetryInfo) => unknown) | undefined;
  /**
   * Runs once when the wait runs out of time or attempts, to add a log or a dump. It is awaited,
   * and an error that it returns or throws becomes the rejection.
   */
  onTimeout?: ((error: Error) => unknown) | undefined;
  /**
   * How long the callback must go on passing. A failure restarts the count.
   * @defaultValue 0
   */
  stableFor?: Milliseconds | undefined;
  /**
   * With `'all'`, real timers move with a fake clock, such as that of `AbortSignal.timeout`. With
   * `'realTime'`, it keeps step with the real one and never jumps. If false, it is never moved, and
   * the wait is timed on the real one.
   * @defaultValue true
   */
  advanceTimers?: boolean | 'all' | 'realTime' | undefined;
  /**
   * Under fake timers, how long to listen for real events before the fake clock jumps. Work that
   * is pending holds the clock for this long too, and for at least 1000 ms.
   * @defaultValue 1000
   */
  realTimeout?: Milliseconds | undefined;
  /** Runs around the whole wait. */
  wrapper?: ((run: () => Promise<unknown>) => PromiseLike<unknown>) | undefined;
}

/** Options after checking, with the defaults filled in. */
export interface Settings extends WaitOptions {
  timeout: number;
  interval: number | IntervalFunction;
  eager: boolean;
  delay: number;
  maxAttempts?: number;
  stableFor: number;
  advanceTimers: boolean | 'all' | 'realTime';
  realTimeout: number;
}

export const BUILT_IN_SETTINGS: Readonly<Settings> = {
  timeout: 4500,
  interval: 50,
  eager: true,
  delay: 0,
  stableFor: 0,
  advanceTimers: true,
  realTimeout: 1000,
};

const checkBoolean: Check<boolean> = typeCheck('true or false', (on) => typeof on === 'boolean');

export const WAIT_CHECKS: Checks<Settings> = {
  timeout: checkTime,
  interval: (value, name) =>
    typeof value === 'function' ? (value as IntervalFunction) : checkTime(value, name),
  eager: checkBoolean,
  delay: checkTime,
  maxAttempts: numberCheck('a whole number, 1 or more', (n) => n >= 1 && Math.floor(n) === n),
  signal: checkSignal,
  message: typeCheck('a string', (value) => typeof value === 'string'),
  until: checkFunction,
  retryIf: checkFunction,
  onRetry: checkFunction,
  onTimeout: checkFunction,
  stableFor: checkTime,
  advanceTimers: typeCheck(
    '"all", "realTime", true or false',
    (how) => typeof how === 'boolean' || how === 'all' || how === 'realTime',
  ),
  realTimeout: checkTime,
  wrapper: checkFunction,
};

/** Checks the arguments after the callback: `(options?)` or `(timeout?, interval?)`. */
export function readArguments(timeoutOrOptions: unknown, interval: unknown): Partial<Settings> {
  const isOptions = typeof timeoutOrOptions === 'object' && timeoutOrOptions !== null;
  return {
    ...checkOptions(isOptions ? timeoutOrOptions : { timeout: timeoutOrOptions }, WAIT_CHECKS),
    ...checkOptions({ interval }, WAIT_CHECKS),
  };
}

import { ignore, isThenable, show, typeTag } from './values';

/** Returns the value in its usable form, or throws an error that names it. */
export type Check<T> = (value: unknown, name: string) => T;

export type Checks<Options> = { [Key in keyof Options]-?: Check<Options[Key]> };

export function mustBe(name: string, expected: string, value: unknown): string {
  return `${name} must be ${expected}, but got ${show(value)}.`;
}

/** A check for numbers. Numeric strings count, as `process.env` holds nothing else. */
export function numberCheck(expected: string, inRange: (value: number) => boolean): Check<number> {
  return (value, name) => {
    const numeric = typeof value === 'string' && value.trim() !== '' && !Number.isNaN(+value);
    if (typeof value !== 'number' && !numeric) throw new TypeError(mustBe(name, expected, value));
    if (!inRange(Number(value))) throw new RangeError(mustBe(name, expected, value));
    return Number(value);
  };
}

export function typeCheck<T>(expected: string, matches: (value: unknown) => boolean): Check<T> {
  return (value, name) => {
    if (!matches(value)) throw new TypeError(mustBe(name, expected, value));
    return value as T;
  };
}

export const checkTime: Check<number> = numberCheck(
  'a number of milliseconds, 0 or more',
  (ms) => ms >= 0,
);

/** For times whose caller gives a meaning to negative values. */
export const checkSignedTime: Check<number> = numberCheck(
  'a number of milliseconds',
  (ms) => !Number.isNaN(ms),
);

export const checkSignal: Check<AbortSignal> = typeCheck('an AbortSignal', (value) => {
  const signal = value as Partial<AbortSignal> | null;
  return typeof signal?.aborted === 'boolean' && typeof signal.addEventListener === 'function';
});

export function checkFunction<Fn>(value: unknown, name: string): Fn {
  if (typeof value === 'function') return value as Fn;
  const message = mustBe(name, 'a function', value);
  if (!isThenable(value)) throw new TypeError(message);
  // The caller gets this error, so the promise's own would only be an unhandled rejection.
  value.then(ignore, ignore);
  throw new TypeError(`${message} Wrap the expression in () => … so that it can run again.`);
}

/** Checks each option and returns those that are set. Errors put `prefix` before the name. */
export function checkOptions<Options>(
  options: unknown,
  checks: Checks<Options>,
  prefix = '',
): Partial<Options> {
  if (options === undefined) return {};
  if (typeTag(options) !== 'Object') {
    throw new TypeError(mustBe('options', 'an object', options));
  }
  const checked: Partial<Options> = {};
  for (const [name, value] of Object.entries(options as object)) {
    if (!Object.hasOwn(checks, name)) {
      throw new TypeError(
        `Unknown option ${prefix}${name} (set to ${show(value)}). ` +
          `The options are ${Object.keys(checks).join(', ')}.`,
      );
    }
    const key = name as keyof Options;
    if (value !== undefined) checked[key] = checks[key](value, prefix + name);
  }
  return checked;
}

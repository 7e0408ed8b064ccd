import { checkOptions, checkTime, numberCheck, typeCheck, type Checks } from './checks';
import type { AttemptContext } from './options';

/** The options of `backoff`. */
export interface BackoffOptions {
  /** The first delay, in milliseconds. */
  initial: number;
  /**
   * What each delay is multiplied by to give the next.
   * @defaultValue 2
   */
  factor?: number | undefined;
  /**
   * The longest delay, in milliseconds.
   * @defaultValue Infinity
   */
  max?: number | undefined;
  /**
   * `'full'` draws each delay at random, from 0 to its capped value.
   * @defaultValue 'none'
   */
  jitter?: 'none' | 'full' | undefined;
}

const CHECKS: Checks<BackoffOptions> = {
  initial: checkTime,
  factor: numberCheck('a finite number above 0', (n) => n > 0 && n < Infinity),
  max: checkTime,
  jitter: typeCheck('"none" or "full"', (value) => value === 'none' || value === 'full'),
};

/**
 * Makes an `interval` whose delays grow exponentially.
 *
 * @example
 * await waitFor(check, { interval: backoff({ initial: 10, max: 500 }) });
 */
export function backoff(
  options: BackoffOptions,
): (last: Pick<AttemptContext, 'attempt'> & Partial<Pick<AttemptContext, 'elapsed'>>) => number {
  const { initial, factor = 2, max = Infinity, jitter } = checkOptions(options, CHECKS);
  const first = checkTime(initial, 'initial');
  return ({ attempt }) => {
    // Kept finite, as 0 times Infinity is NaN.
    const growth = Math.min(factor ** (attempt - 1), Number.MAX_VALUE);
    const capped = Math.min(first * growth, max, Number.MAX_VALUE);
    return jitter === 'full' ? Math.random() * capped : capped;
  };
}

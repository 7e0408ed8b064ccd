import { mustBe } from '../core';

export const REAL_TIME_VARIABLE = 'JEST_WAIT_FOR_REAL_TIME';

/** Whether the whole run is to keep real time. */
export function isRunOnRealTime(): boolean {
  const value = process.env[REAL_TIME_VARIABLE] ?? '';
  if (['1', 'true'].includes(value)) return true;
  if (['', '0', 'false'].includes(value)) return false;
  throw new TypeError(mustBe(REAL_TIME_VARIABLE, '1 or 0', value));
}

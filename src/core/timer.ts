import type { Cancel } from './clock';

/** A longer delay overflows `setTimeout` and fires at once. */
export const LONGEST_DELAY = 2 ** 31 - 1;

/** Taken now, as a test may spy on them. */
const { ceil, max } = Math;

export interface Timers<Handle> {
  setTimeout: (callback: () => void, ms: number) => Handle;
  clearTimeout: (handle: Handle) => void;
}

/** `setTimeout` for any delay, `Infinity` included. */
export function startTimer<Handle>(
  { setTimeout, clearTimeout }: Timers<Handle>,
  ms: number,
  callback: () => void,
): Cancel {
  let handle: Handle;
  const arm = (left: number): void => {
    handle =
      left > LONGEST_DELAY
        ? setTimeout(() => arm(left - LONGEST_DELAY), LONGEST_DELAY)
        : setTimeout(callback, max(0, ceil(left)));
  };
  arm(ms);
  return () => clearTimeout(handle);
}

/** Calls back once `now()` has reached `time`. A plain timer can fire a little before that. */
export function startAlarm<Handle>(
  timers: Timers<Handle>,
  now: () => number,
  time: number,
  callback: () => void,
): Cancel {
  const arm = (): Cancel =>
    startTimer(timers, time - now(), () => {
      if (now() >= time) callback();
      else cancel = arm();
    });
  let cancel = arm();
  return () => cancel();
}

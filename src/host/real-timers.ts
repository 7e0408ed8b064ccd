// The real clock, whatever a test mocks before or after this file loads.
import { ignore, startAlarm, startTimer, type Cancel, type Timers } from '../core';
import { builtin } from './modules';
import { timersBehindMocks } from './node-test-mocks';
import { shared } from './shared';

/** A browser has no immediates. */
type Host = Pick<typeof globalThis, 'setTimeout' | 'clearTimeout'> &
  Partial<Pick<typeof globalThis, 'setImmediate' | 'clearImmediate'>>;

/** Outside Jest, Sinon fakes `node:timers` as well, but keeps each original on its clock. */
export function unfaked<Owner, Name extends keyof Owner & string>(
  owner: Owner,
  name: Name,
): Owner[Name] {
  const { clock } = (owner[name] ?? {}) as { clock?: Record<string, Owner[Name]> };
  return clock?.[`_${name}`] ?? owner[name];
}

function monotonicTime(): () => number {
  const source = builtin('perf_hooks')?.performance ?? performance;
  // Mocks go on the instance. A wholly fake `performance` has no prototype.
  const original = (Object.getPrototypeOf(source) as Partial<Performance> | null)?.now;
  return original?.bind(source) ?? unfaked(globalThis, 'Date').now;
}

const host: Host = (timersBehindMocks() as Host | undefined) ?? builtin('timers') ?? globalThis;
const setTimeout = unfaked(host, 'setTimeout');
const setImmediate = unfaked(host, 'setImmediate');
const clearImmediate = unfaked(host, 'clearImmediate');

/** Set while this package starts a timer, so that it is not taken for the test's work. */
export const scheduling = shared('scheduling', () => ({ isOwn: false }));

function own<Handle>(start: () => Handle): Handle {
  scheduling.isOwn = true;
  const handle = start();
  scheduling.isOwn = false;
  return handle;
}

const timers: Timers<NodeJS.Timeout> = {
  setTimeout: (callback, ms) => own(() => setTimeout(callback, ms)),
  clearTimeout: unfaked(host, 'clearTimeout'),
};

export const now: () => number = monotonicTime();

/** The start that Node would give a timer now. Its clock has whole ms, and an origin of its own. */
export function nodeTimerStart(): number {
  const probe = timers.setTimeout(ignore, 1);
  timers.clearTimeout(probe);
  return Number(Reflect.get(probe, '_idleStart'));
}

/** Unset until it is first needed. */
let nodeTimerOffset: number | undefined;

/** The same clock to within a millisecond, without setting a timer each time. */
export function nodeTimerTime(): number {
  nodeTimerOffset ??= measureOffset();
  return now() + nodeTimerOffset;
}

/** A stall between the two readings makes a sample too low, so the highest of a few is right. */
function measureOffset(): number {
  const sample = (): number => nodeTimerStart() - now();
  return Math.max(sample(), sample(), sample());
}

/** May fire up to a millisecond early. */
export function after(ms: number, callback: () => void): Cancel {
  return startTimer(timers, ms, callback);
}

export function afterAtLeast(ms: number, callback: () => void): Cancel {
  return startAlarm(timers, now, now() + ms, callback);
}

/** Calls back once promises and ready I/O have run. */
export function soon(callback: () => void): Cancel {
  return own(() => soonAsWork(callback));
}

/** The same for work that is done on the test's behalf, which waits see as they do its own. */
export function soonAsWork(callback: () => void): Cancel {
  if (!setImmediate) return after(0, callback);
  const handle = setImmediate(callback);
  return () => clearImmediate?.(handle);
}

/** Calls back once promises, ready I/O and every timer of 0 ms have run. */
export function turn(callback: () => void): Cancel {
  let cancel = after(0, () => {
    cancel = soon(callback);
  });
  return () => cancel();
}

/** A timer of 0 ms. The loop is kept turning, as it would sleep past the moment that one is due. */
export function nextTimer(callback: () => void): Cancel {
  let stopTurning = soon(keepTurning);
  function keepTurning(): void {
    stopTurning = soon(keepTurning);
  }
  const stopTimer = after(0, () => {
    stopTurning();
    callback();
  });
  return () => {
    stopTurning();
    stopTimer();
  };
}

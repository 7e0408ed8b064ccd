// The real clock, whatever a test mocks before or after this file loads.
import { ignore, startAlarm, startTimer, type Cancel, type Timers } from '../../core';
import { nodeProcess } from '../host';

type Host = Pick<
  typeof globalThis,
  'setTimeout' | 'clearTimeout' | 'setImmediate' | 'clearImmediate' | 'Date'
>;

/** Outside Jest, Sinon fakes `node:timers` as well, but keeps each original on its clock. */
function unfaked<Name extends keyof Host>(host: Partial<Host>, name: Name): Host[Name] | undefined {
  const current = host[name] as (Host[Name] & { clock?: Record<string, Host[Name]> }) | undefined;
  return current?.clock?.[`_${name}`] ?? current;
}

function monotonicTime(): () => number {
  const source = nodeProcess?.getBuiltinModule?.('node:perf_hooks').performance ?? performance;
  // Mocks go on the instance. A wholly fake `performance` has no prototype.
  const original = (Object.getPrototypeOf(source) as Partial<Performance> | null)?.now;
  return original?.bind(source) ?? unfaked(globalThis, 'Date')!.now;
}

const host: Partial<Host> = nodeProcess?.getBuiltinModule?.('node:timers') ?? globalThis;
const timers: Timers<NodeJS.Timeout> = {
  setTimeout: unfaked(host, 'setTimeout')!,
  clearTimeout: unfaked(host, 'clearTimeout')!,
};
const backgroundTimers: Timers<NodeJS.Timeout> = {
  ...timers,
  setTimeout: (callback, ms) => {
    const handle = timers.setTimeout.call(undefined, callback, ms);
    return handle.unref?.() ?? handle;
  },
};
const setImmediate = unfaked(host, 'setImmediate');
const clearImmediate = unfaked(host, 'clearImmediate');

export const now: () => number = monotonicTime();

/** May fire up to a millisecond early. */
export function after(ms: number, callback: () => void): Cancel {
  return startTimer(timers, ms, callback);
}

/** Like `after`, but does not keep the process alive. */
export function afterInBackground(ms: number, callback: () => void): Cancel {
  return startTimer(backgroundTimers, ms, callback);
}

/** Never fires early, at the price of sometimes waking the event loop twice. */
export function afterAtLeast(ms: number, callback: () => void): Cancel {
  return startAlarm(timers, now, now() + ms, callback);
}

/** Calls back once promises and ready I/O have run. */
export function soon(callback: () => void): Cancel {
  if (!setImmediate) return after(0, callback);
  const handle = setImmediate(callback);
  return () => clearImmediate?.(handle);
}

/** Calls back once promises, ready I/O and every timer of 0 ms have run. */
export function turn(callback: () => void): Cancel {
  let cancel = after(0, () => (cancel = soon(callback)));
  return () => cancel();
}

/** Like `turn`, but saves its millisecond when no 0 ms timer or immediate is pending. */
export function settle(callback: () => void): Cancel {
  let cancel = soon(() => (hasShortWork() ? (cancel = turn(callback)) : callback()));
  return () => cancel();
}

/** Node links the timers of one delay in a ring with their list. Where it does not, assume work. */
function hasShortWork(): boolean {
  const { setTimeout, clearTimeout } = timers;
  const probe = setTimeout(ignore, 0);
  const { _idleNext: next, _idlePrev: previous } = probe as {
    _idleNext?: object;
    _idlePrev?: object;
  };
  clearTimeout(probe);
  return (
    !next || next !== previous || !!nodeProcess?.getActiveResourcesInfo?.().includes('Immediate')
  );
}

/** Calls back when something else wakes the event loop. Never, where that cannot be seen. */
export function onLoopWake(callback: () => void): Cancel {
  const handle = setImmediate?.(callback);
  if (!handle?.unref?.()) clearImmediate?.(handle);
  return () => clearImmediate?.(handle);
}

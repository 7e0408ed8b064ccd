// Wall time and the package's timers that go by it, whatever a test mocks before or after this file loads.
import { ignore, startAlarm, startTimer, type Cancel, type Timers, type WallMs } from '../core';
import { builtin, nodeGlobal } from './modules';
import { timersBehindMocks } from './node-test-mocks';
import { startOf, type NodeTimer } from './node-timer';
import { OwnMath } from './realm';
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

export function ownTimer(callback: () => void, ms: number): NodeJS.Timeout {
  return own(() => setTimeout(callback, ms));
}

export const clearOwnTimer: (timer: NodeJS.Timeout) => void = unfaked(host, 'clearTimeout');

const timers: Timers<NodeJS.Timeout> = { setTimeout: ownTimer, clearTimeout: clearOwnTimer };

/** For Node alone. */
export const nextTick: (callback: () => void) => void =
  nodeGlobal.process && unfaked(nodeGlobal.process, 'nextTick');

/** From the origin of `performance.now()`. */
export const wallNow: () => WallMs = monotonicTime();

export function wallSince(start: WallMs): WallMs {
  return wallNow() - start;
}

/** One of Node's timers, which has just been started and cleared. */
export function sampleTimer(): NodeTimer {
  const timer = ownTimer(ignore, 1);
  clearOwnTimer(timer);
  return timer as unknown as NodeTimer;
}

/** The start that Node would give a timer now. Its clock has whole ms, and an origin of its own. */
export function nodeTimerStart(): number {
  return startOf(sampleTimer());
}

/** Unset until it is first needed. */
let nodeTimerOffset: number | undefined;

/** The same clock to within a millisecond, without setting a timer each time. */
export function nodeTimerTime(): WallMs {
  nodeTimerOffset ??= measureOffset();
  return wallNow() + nodeTimerOffset;
}

/** A stall between the two readings makes a sample too low, so the highest of a few is right. */
function measureOffset(): number {
  const sample = (): number => nodeTimerStart() - wallNow();
  return OwnMath.max(sample(), sample(), sample());
}

/** May fire up to a millisecond early. */
export function after(ms: WallMs, callback: () => void): Cancel {
  return startTimer(timers, ms, callback);
}

export function afterAtLeast(ms: WallMs, callback: () => void): Cancel {
  return startAlarm(timers, wallNow, wallNow() + ms, callback);
}

/** Calls back once promises and ready I/O have run. */
export function soon(callback: () => void): Cancel {
  return own(() => soonAsWork(callback));
}

/**
 * Keeps the event loop from sleeping, for a timer that is about to be due. A sleep would last at least
 * a millisecond, and on Windows 15.6.
 */
export function keepTurning(): Cancel {
  let cancel = soon(function turn() {
    cancel = soon(turn);
  });
  return () => cancel();
}

/** As `soon`, for work that is done on the test's behalf, which waits see as they do its own. */
export function soonAsWork(callback: () => void): Cancel {
  if (!setImmediate) return after(0, callback);
  const handle = setImmediate(callback);
  return () => clearImmediate?.(handle);
}

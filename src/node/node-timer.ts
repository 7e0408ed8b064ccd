// The one place that knows the fields of Node's timers. Node keeps a list for each delay, and
// `refresh()` puts a timer at the end of the list for its `_idleTimeout`.
import { LONGEST_DELAY, type Cancel } from '../core';
import { apply, OwnObject } from './realm';
import { shared } from './shared';

/** A timeout, an interval or an immediate. */
export interface NodeTimer {
  _destroyed: boolean;
  _idleTimeout?: number;
  _idleStart?: number;
  _idleNext?: { msecs?: number } | null;
  _idlePrev?: { msecs?: number } | null;
  _repeat?: number | null;
  _onTimeout?: unknown;
  _onImmediate?: unknown;
  hasRef(): boolean;
}

type Method = 'close' | 'hasRef' | 'ref' | 'refresh' | 'unref';

/** Node's own, from when timers are first moved. A test may spy on those of the prototype. */
const methods = shared('timerMethods', (): Partial<Pick<NodeJS.Timeout, Method>> => ({}));

function call(timer: NodeTimer, name: Method): unknown {
  return apply(methods[name] ?? (timer as unknown as NodeJS.Timeout)[name], timer, []);
}

type Refresh = (this: NodeTimer) => unknown;

export function isTimer(resource: object): resource is NodeTimer {
  return '_idleNext' in resource;
}

export function callbackOf(timer: NodeTimer): unknown {
  return timer._onTimeout ?? timer._onImmediate;
}

/** At least 1 for a timer that is pending. */
export function delayOf(timer: NodeTimer): number {
  return timer._idleTimeout ?? 0;
}

/** In whole ms of Node's timer clock. */
export function startOf(timer: NodeTimer): number {
  return timer._idleStart ?? 0;
}

/** For a timeout or an interval: whether it keeps Node alive. */
export function isRefed(timer: NodeTimer): boolean {
  return !!call(timer, 'hasRef');
}

export function unref(timer: NodeTimer): void {
  call(timer, 'unref');
}

export function isInterval(timer: NodeTimer): boolean {
  return !!timer._repeat;
}

/** Whether it has run or been cleared. */
export function hasEnded(timer: NodeTimer): boolean {
  return timer._destroyed;
}

/** False for a timeout that had already run when it was cleared. */
export function wasCleared(timer: NodeTimer): boolean {
  return timer._idleTimeout === -1;
}

/** Holds from its next start. In the hook, Node has yet to start a new timer. */
export function setDelay(timer: NodeTimer, delay: number): void {
  timer._idleTimeout = delay;
}

/** Has Node call `wrapper` in place of the timer's callback, which that is given. */
export function wrapCallback(timer: NodeTimer, wrapper: (callback: () => void) => void): void {
  const callback = timer._onTimeout as () => void;
  timer._onTimeout = (...args: unknown[]) => wrapper(() => apply(callback, timer, args));
}

/** Calls back as it is cleared, or once it has run. */
export function onEnd(timer: NodeTimer, listener: () => void): void {
  let isOver = timer._destroyed;
  OwnObject.defineProperty(timer, '_destroyed', {
    get: () => isOver,
    set(value: boolean) {
      isOver = value;
      if (value) listener();
    },
  });
}

export function restart(timer: NodeTimer): void {
  call(timer, 'refresh');
}

/** Has Node run it `ms` from now. Its own delay stays, for `refresh()` and for an interval's repeats. */
export function runIn(timer: NodeTimer, ms: number): void {
  const delay = delayOf(timer);
  timer._idleTimeout = ms;
  restart(timer);
  timer._idleTimeout = delay;
}

/**
 * Puts it at the end of the list for a delay of 0, which no program can ask for. Node goes through
 * that list in order, and stops at a timer whose `time` on its clock has not come.
 */
export function queueAt(timer: NodeTimer, time: (nodeNow: number) => number): void {
  runIn(timer, 0);
  timer._idleStart = time(startOf(timer));
}

/** Clears a timer of the package's own that is in that list, and drops the list if it is then empty. */
export function unqueue(timer: NodeTimer): void {
  timer._idleTimeout = 0;
  // Node drops a list only for a timer that is ref'd.
  call(timer, 'ref');
  call(timer, 'close');
}

/** Tells of each call of `refresh()` in the process, but for those of this file. `sample` is any timeout. */
export function followRestarts(sample: NodeTimer, listener: (timer: NodeTimer) => void): Cancel {
  const prototype = Object.getPrototypeOf(sample) as Record<Method, Refresh>;
  const { close, hasRef, ref, refresh: original, unref } = prototype;
  Object.assign(methods, { close, hasRef, ref, refresh: original, unref });
  function refresh(this: NodeTimer): unknown {
    const result = apply(original, this, []);
    listener(this);
    return result;
  }
  prototype.refresh = refresh;
  return () => {
    if (prototype.refresh === refresh) prototype.refresh = original;
  };
}

/** Whether all that this file does to a timer works on this version of Node. `timer` is a new one of 1 ms. */
export function areTimersAsKnown(timer: NodeTimer): boolean {
  const hasFields =
    isTimer(timer) &&
    typeof callbackOf(timer) === 'function' &&
    typeof timer._idleStart === 'number' &&
    timer._repeat === null &&
    delayOf(timer) === 1 &&
    hasEnded(timer) === false;
  if (hasFields) runIn(timer, LONGEST_DELAY);
  // The newest timer in a list points at that list.
  const hasMoved =
    timer._idleNext?.msecs === LONGEST_DELAY || timer._idlePrev?.msecs === LONGEST_DELAY;
  if (hasFields) setDelay(timer, LONGEST_DELAY);
  call(timer, 'close');
  return hasFields && hasMoved && hasEnded(timer) && wasCleared(timer);
}

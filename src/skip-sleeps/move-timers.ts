// The one place that changes when one of Node's timers is due. Node keeps a list for each delay, and
// `refresh()` puts a timer at the end of the list for its `_idleTimeout`.
import { ignore } from '../core';
import type { NodeTimer } from '../host/pending/timers';
import { after, nodeTimerStart } from '../host/real-timers';

export function dueTimeOf({ _idleStart = 0, _idleTimeout = 0 }: NodeTimer): number {
  return _idleStart + Math.trunc(_idleTimeout);
}

/** Makes each timer due `ms` sooner. Given in the order in which they are due, they keep it. */
export function moveCloser(timers: Iterable<NodeTimer>, ms: number): void {
  const start = nodeTimerStart();
  for (const timer of timers) {
    const formerDelay = timer._idleTimeout ?? 0;
    keepDelayForRefresh(timer);
    timer._idleTimeout = Math.max(0, dueTimeOf(timer) - ms - start);
    restart(timer);
    // Or each move would add the time that it has taken.
    timer._idleStart = start;
    dropListIfEmpty(formerDelay);
  }
}

function restart(timer: NodeTimer): unknown {
  return (Object.getPrototypeOf(timer) as NodeJS.Timeout).refresh.call(timer);
}

/** The program's own `refresh()` is to restart the delay that it had set. */
function keepDelayForRefresh(timer: NodeTimer): void {
  if (Object.hasOwn(timer, 'refresh')) return;
  const delay = timer._idleTimeout ?? 0;
  const value = (): unknown => {
    Reflect.deleteProperty(timer, 'refresh');
    const isCleared = timer._idleTimeout === -1;
    if (!isCleared) timer._idleTimeout = delay;
    return restart(timer);
  };
  Reflect.defineProperty(timer, 'refresh', { value, writable: true, configurable: true });
}

/** An empty list keeps its place in Node's queue, and would give that to the next timer to join it. */
function dropListIfEmpty(delay: number): void {
  const clear = after(delay, ignore);
  clear();
}

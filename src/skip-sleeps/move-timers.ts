// Changes when one of Node's timers is due. Node keeps a list for each delay, and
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
    shorten(timer, Math.max(0, dueTimeOf(timer) - ms - start));
    restart(timer);
    // Or each move would add the time that it has taken.
    timer._idleStart = start;
    dropListIfEmpty(formerDelay);
  }
}

function restart(timer: NodeTimer): unknown {
  return (Object.getPrototypeOf(timer) as NodeJS.Timeout).refresh.call(timer);
}

/** The delay that the program gave each timer which has been moved. */
const ownDelays = new WeakMap<NodeTimer, number>();

/** Sets the delay for once. The program's next `refresh()` restarts the one that it had set. */
function shorten(timer: NodeTimer, delay: number): void {
  if (!ownDelays.has(timer)) ownDelays.set(timer, timer._idleTimeout ?? 0);
  timer._idleTimeout = delay;
  const refresh = (): unknown => {
    // It has another if it was cleared, or is an interval that has run.
    if (timer._idleTimeout === delay) timer._idleTimeout = ownDelays.get(timer) ?? delay;
    ownDelays.delete(timer);
    Reflect.deleteProperty(timer, 'refresh');
    return restart(timer);
  };
  Reflect.defineProperty(timer, 'refresh', { value: refresh, writable: true, configurable: true });
}

/** An empty list keeps its place in Node's queue, and would give that to the next timer to join it. */
function dropListIfEmpty(delay: number): void {
  const clear = after(delay, ignore);
  clear();
}

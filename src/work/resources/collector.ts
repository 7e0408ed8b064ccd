// Node makes a file request before it checks the arguments, or hands them to a mock. Nothing shows
// that such a request was never sent, except that Node holds only those that were.
import { builtin } from '../../node/modules';
import { soon } from '../../node/wall-time';

function findCollector(): unknown {
  return builtin('vm')?.runInNewContext('globalThis.gc');
}

function collect(): void {
  let gc = findCollector();
  if (!gc) {
    builtin('v8')?.setFlagsFromString('--expose-gc');
    gc = findCollector();
    builtin('v8')?.setFlagsFromString('--no-expose-gc');
  }
  if (typeof gc === 'function') gc();
}

let isScheduled = false;

/** Not at once, as V8 keeps whatever a weak reference has given until the callback ends. */
export function collectGarbageSoon(): void {
  if (isScheduled) return;
  isScheduled = true;
  soon(() => {
    isScheduled = false;
    collect();
  });
}

import type { Cancel } from './clock';

// One listener for each signal: Node warns of a leak past ten.
const subscribers = new WeakMap<AbortSignal, Set<() => void>>();

function notifySubscribers(this: AbortSignal): void {
  for (const notify of subscribers.get(this) ?? []) notify();
}

export function onAbort(signal: AbortSignal, notify: () => void): Cancel {
  const group = subscribers.get(signal) ?? new Set();
  subscribers.set(signal, group);
  if (group.size === 0) signal.addEventListener('abort', notifySubscribers);
  group.add(notify);
  return () => {
    group.delete(notify);
    if (group.size === 0) signal.removeEventListener('abort', notifySubscribers);
  };
}

/** The signals of Jest 27's jsdom carry none. */
export function reasonOf({
  reason = new Error('The operation was aborted.'),
}: AbortSignal): unknown {
  return reason;
}

export function throwIfAborted(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw reasonOf(signal);
}

/**
 * Awaits a callback-style operation, which must not finish synchronously, or rejects with the
 * signal's reason. Unlike a race against a long-lived promise, it retains nothing afterwards.
 */
export function suspend<T = void>(
  signal: AbortSignal | undefined,
  start: (done: (result: T) => void) => Cancel,
  PromiseClass: PromiseConstructor = Promise,
): Promise<T> {
  return new PromiseClass((resolve, reject) => {
    throwIfAborted(signal);
    const finish = (settle: () => void): void => {
      cancel();
      unsubscribe?.();
      settle();
    };
    const cancel = start((result) => finish(() => resolve(result)));
    const unsubscribe = signal && onAbort(signal, () => finish(() => reject(reasonOf(signal))));
  });
}

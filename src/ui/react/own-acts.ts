// The calls of `act` that waits make. Each goes on for a turn after it has returned.
import { NativePromise } from '../../core';

const underWay = new Set<unknown>();

/** Makes a call that may open an `act`, and follows it to its end. */
export function runOwnAct(call: () => unknown): Promise<unknown> {
  // Counted already while the call runs.
  underWay.add(call);
  const ended = new NativePromise((end) => end(call())).finally(() => underWay.delete(ended));
  underWay.delete(call);
  underWay.add(ended);
  return ended;
}

export function isInOwnAct(): boolean {
  return underWay.size > 0;
}

/** An `act` that ends after its wait would take the next wait's error for its own. */
export async function ownActsEnded(): Promise<void> {
  while (underWay.size > 0) await NativePromise.allSettled([...underWay]);
}

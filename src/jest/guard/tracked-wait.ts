import { NativePromise } from '../../core';
import { pointAt } from '../report/stack';
import type { GuardedWait } from './slot';

const NOT_AWAITED = 'This wait was never awaited. Put await before it, or return it from the test.';

/** A wait that the guard follows, which tells whether anyone has awaited it. */
export class TrackedWait {
  isAwaited = false;

  constructor(
    readonly wait: GuardedWait,
    onSettled: () => void,
  ) {
    // This also handles a rejection: if nobody awaits it, the guard reports it, in the right test.
    wait.promise.then(onSettled, onSettled);
    // `await` skips `then` on a native promise, but like every other use it reads `constructor`.
    Reflect.defineProperty(wait.promise, 'constructor', {
      get: () => {
        this.isAwaited = true;
        return NativePromise;
      },
    });
  }

  /** Stops the wait and gives its last failure. `unwind` also rejects with it. */
  interrupt(unwind: boolean): Error {
    const error = this.wait.explain();
    this.wait.stop(unwind ? error : undefined);
    return error;
  }

  notAwaitedError(): Error {
    const { callSite, outcome } = this.wait;
    const options = outcome && 'error' in outcome ? { cause: outcome.error } : undefined;
    return pointAt(callSite, new Error(NOT_AWAITED, options));
  }
}

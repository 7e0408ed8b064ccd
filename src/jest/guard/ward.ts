import { ignore } from '../../core';
import { pointAt } from '../report/stack';
import type { GuardedWait } from './slot';

const NOT_AWAITED = 'This wait was never awaited. Put await before it, or return it from the test.';

/** A wait in the guard's care, behind a promise that tells whether anyone has awaited it. */
export class Ward<T = unknown> {
  readonly promise: Promise<T>;
  isAwaited = false;
  isRunning = true;
  private reject: (error: unknown) => void = ignore;
  private failure?: { cause: unknown };

  constructor(
    private readonly wait: GuardedWait,
    result: Promise<T>,
  ) {
    this.promise = new Promise((resolve, reject) => {
      this.reject = reject;
      result.then(
        (value) => this.settle(() => resolve(value)),
        (error: unknown) =>
          this.settle(() => {
            this.failure = { cause: error };
            reject(error);
          }),
      );
    });
    // If nobody awaits it, the guard reports the rejection, and against the right test.
    this.promise.catch(ignore);
    // `await` skips `then` on a native promise, but like every other use it reads `constructor`.
    Reflect.defineProperty(this.promise, 'constructor', {
      get: () => {
        this.isAwaited = true;
        return Promise;
      },
    });
  }

  /** Stops the wait and leaves its promise pending: a rejection could be an unhandled one. */
  stopQuietly(): void {
    this.settle(() => this.wait.abandon(new Error('The test has ended.')));
  }

  /** Stops the wait and gives its last failure. `unwind` also rejects with it. */
  interrupt(unwind: boolean): Error {
    const error = this.wait.explain();
    if (unwind) this.reject(error);
    this.stopQuietly();
    return error;
  }

  notAwaitedError(): Error {
    return pointAt(this.wait.callSite, new Error(NOT_AWAITED, this.failure));
  }

  private settle(action: () => void): void {
    if (!this.isRunning) return;
    this.isRunning = false;
    action();
  }
}

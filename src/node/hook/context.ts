import type { Cancel } from '../../core';
import { unlessFaulty } from '../faults';
import { whileInUse } from '../in-use';
import { builtin } from '../modules';
import { OwnWeakMap } from '../realm';
import { shared } from '../shared';
import { hook } from './hook';
import { runningResource } from './running';

const asyncHooks = builtin('async_hooks');
const promiseHooks = builtin('v8')?.promiseHooks;

/** A call of `run`, or a promise's callback, that is under way. */
interface Scope<T> {
  readonly value: T | undefined;
  /** Should another resource's callback start inside the scope, that one's value counts. */
  readonly resource: object;
  readonly outer: Scope<T> | undefined;
}

/**
 * A value that follows async code, as in `AsyncLocalStorage`. Before Node 24 that marks and slows
 * every promise for good. This marks none, and costs nothing once it is no longer in use.
 */
export class AsyncContext<T> {
  /** The value under which each promise or resource was made. Set only while in use. */
  private values?: WeakMap<object, T | undefined>;
  private scope?: Scope<T>;

  /** Follows async code until released. Once all have released it, every value is forgotten. */
  readonly use: () => Cancel = whileInUse(() => {
    this.values = new OwnWeakMap();
    this.scope = undefined;
    const stopResources = hook.observe({ onStart: (resource) => this.passOnTo(resource) });
    const stopPromises = promiseHooks?.createHook({
      init: (promise) => unlessFaulty(() => this.passOnTo(promise)),
      before: (promise) => unlessFaulty(() => this.enter(this.values?.get(promise))),
      after: () => this.leave(),
    }) as Cancel | undefined;
    return () => {
      stopPromises?.();
      stopResources();
      this.values = undefined;
      this.scope = undefined;
    };
  });

  get(): T | undefined {
    if (!this.values) return undefined;
    const resource = runningResource();
    return this.scope?.resource === resource ? this.scope.value : this.values.get(resource);
  }

  run<Result>(value: T | undefined, code: () => Result): Result {
    this.enter(value);
    try {
      return code();
    } finally {
      this.leave();
    }
  }

  private passOnTo(resource: object): void {
    const value = this.get();
    if (value !== undefined) this.values?.set(resource, value);
  }

  private enter(value: T | undefined): void {
    this.scope = { value, resource: runningResource(), outer: this.scope };
  }

  private leave(): void {
    this.scope = this.scope?.outer;
  }
}

/** Tells which attempt the running code descends from. Without Node's hooks there is none. */
export const attemptContext: AsyncContext<object> | undefined = shared(
  'attempts',
  () => asyncHooks && new AsyncContext(),
);

export function insideAttempt<T>(attempt: object, run: () => T): T {
  return attemptContext ? attemptContext.run(attempt, run) : run();
}

export function outsideAttempts<T>(run: () => T): T {
  return attemptContext ? attemptContext.run(undefined, run) : run();
}

/** The caller's async context, in which code can be run from anywhere until it is released. */
export function captureContext(): { run: (code: () => void) => void; release(): void } {
  const resource = asyncHooks && new asyncHooks.AsyncResource('jest-wait-for');
  return {
    run: (code) => (resource ? resource.runInAsyncScope(code) : code()),
    release: () => resource?.emitDestroy(),
  };
}

// Async context, and keeping its marks off the test's promises.
import type { AsyncLocalStorage } from 'node:async_hooks';
import { builtin } from './modules';
import { shared } from './shared';
import { onTestFileEnd } from './test-file';

const asyncHooks = builtin('async_hooks');
const HIDDEN = { enumerable: false, writable: true, configurable: true };

/** Tells which attempt the running code descends from. */
export const attemptContext: AsyncLocalStorage<unknown> | undefined = shared(
  'attemptContext',
  () => {
    const storage = asyncHooks && new asyncHooks.AsyncLocalStorage();
    // An enabled storage slows every promise in the worker, also in later test files.
    onTestFileEnd(() => storage?.disable());
    return storage;
  },
);

export function outsideAttempts<T>(run: () => T): T {
  return attemptContext?.getStore() ? attemptContext.run(undefined, run) : run();
}

/** Gives a function that runs code in the caller's async context, from wherever it is called. */
export function captureContext(): (run: () => void) => void {
  const resource = asyncHooks && new asyncHooks.AsyncResource('jest-wait-for');
  return (run) => (resource ? resource.runInAsyncScope(run) : run());
}

let promiseKeys: symbol[] | undefined;

/** Before Node 24, any hook puts enumerable symbols on each promise, which `toEqual` would see. */
export function hideAsyncIds(promise: object): void {
  // The storage's own hook may run after this one, so its symbol is defined ahead of it.
  promiseKeys ??= [
    ...Object.getOwnPropertySymbols(promise),
    Reflect.get(attemptContext!, 'kResourceStore'),
  ].filter(Boolean);
  for (const key of promiseKeys) Reflect.defineProperty(promise, key, HIDDEN);
}

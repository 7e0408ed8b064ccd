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

/** The caller's async context, in which code can be run from anywhere until it is released. */
export function captureContext(): { run: (code: () => void) => void; release(): void } {
  const resource = asyncHooks && new asyncHooks.AsyncResource('jest-wait-for');
  return {
    run: (code) => (resource ? resource.runInAsyncScope(code) : code()),
    release: () => resource?.emitDestroy(),
  };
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

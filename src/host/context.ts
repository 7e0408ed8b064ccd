import type { AsyncLocalStorage } from 'node:async_hooks';
import { builtin } from './modules';
import { hideMarksOf } from './promise-marks';
import { shared } from './shared';
import { onTestFileEnd } from './test-file';

const asyncHooks = builtin('async_hooks');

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

export function insideAttempt<T>(attempt: object, run: () => T): T {
  if (!attemptContext) return run();
  hideMarksOf(attemptContext);
  return attemptContext.run(attempt, run);
}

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

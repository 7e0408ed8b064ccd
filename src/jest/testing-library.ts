import type * as TestingLibrary from '@testing-library/dom';
import { NativePromise, ignore } from '../core';
import { nextTimer, turn } from '../host/real-timers';
import { integrationSlot, type Integration } from './integration';

type Library = typeof TestingLibrary;
type Config = TestingLibrary.Config & { _disableExpensiveErrorDiagnostics?: boolean };

/** One call of `asyncWrapper`. React's restores a global at its end, so two must not overlap. */
interface Scope {
  waits: number;
  close(): Promise<unknown>;
}

let scope: Scope | undefined;
/** The `act` around the latest move of the fake clock, which restores the same global. */
let moving: Promise<unknown> | undefined;

function forget(closed: Scope): void {
  if (scope === closed) scope = undefined;
}

async function runIn(current: Scope, run: () => Promise<unknown>): Promise<unknown> {
  current.waits++;
  try {
    return await run();
  } finally {
    if (--current.waits === 0) {
      await moving?.catch(ignore);
      // React's wrapper ends with a 0 ms timer, which is on time only beside one of ours.
      await current.close().finally(nextTimer(ignore));
      forget(current);
    }
  }
}

function inAsyncWrapper(config: Config, run: () => Promise<unknown>): Promise<unknown> {
  const current = scope;
  if (current?.waits) return runIn(current, run);
  if (current) {
    // It is closing, which takes a turn. One that never does must not block later tests.
    const closed = new NativePromise<void>((end) => turn(end));
    return closed.then(() => (forget(current), inAsyncWrapper(config, run)));
  }
  return new NativePromise((resolve, reject) => {
    const enter = (): Promise<void> =>
      new NativePromise((leave) => {
        scope = { waits: 0, close: () => (leave(), wrapped) };
        runIn(scope, run).then(resolve, reject);
      });
    const wrapped = NativePromise.resolve(config.asyncWrapper(enter));
    wrapped.catch(reject);
  });
}

function integrate({ getConfig }: Library): Integration {
  const config: Config = getConfig();
  return {
    aroundWait: (run) => inAsyncWrapper(config, run),
    aroundMove: (move) =>
      (moving = NativePromise.resolve(config.unstable_advanceTimersWrapper(move))),
    aroundAttempt(attempt) {
      // As in its own waitFor: listing every role is most of a failing getByRole's cost.
      const current: Config = getConfig();
      const wasDisabled = current._disableExpensiveErrorDiagnostics;
      current._disableExpensiveErrorDiagnostics = true;
      try {
        return attempt();
      } finally {
        current._disableExpensiveErrorDiagnostics = wasDisabled;
      }
    },
    notes(error) {
      const body = (globalThis.document as Document | undefined)?.body;
      // A query's error already shows the DOM.
      if (!body || error.name === 'TestingLibraryElementError') return [];
      return [' ', config.getElementError('', body).message];
    },
  };
}

function loadLibrary(): Library {
  try {
    return require('@testing-library/dom') as Library;
  } catch (cause) {
    throw new Error('jest-wait-for/testing-library needs @testing-library/dom. Install that too.', {
      cause,
    });
  }
}

export function installTestingLibrary(): void {
  let library = loadLibrary();
  integrationSlot.create ??= () => {
    // After jest.resetModules(), the copy that React's library has configured may be a new one.
    const latest = require.cache?.[require.resolve('@testing-library/dom')];
    if (latest) library = latest.exports as Library;
    return integrate(library);
  };
}

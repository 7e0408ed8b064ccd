import type * as TestingLibrary from '@testing-library/dom';
import { inAsyncWrapper, trackMove } from './async-wrapper';
import { integrationSlot, type Integration } from './integration';

type Library = typeof TestingLibrary;
type Config = TestingLibrary.Config & { _disableExpensiveErrorDiagnostics?: boolean };

function integrate({ getConfig }: Library): Integration {
  const config: Config = getConfig();
  return {
    aroundWait: (run, signal) => inAsyncWrapper((enter) => config.asyncWrapper(enter), run, signal),
    aroundMove: (move) => trackMove(config.unstable_advanceTimersWrapper(move)),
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

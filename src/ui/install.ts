// Joins what each UI library needs into one integration. A library that is not loaded adds nothing.
import { whileFileLoads } from '../jest/guard/circus';
import { integrationSlot, type Fail, type Integration } from '../jest/ui/integration';
import { findInstalled, followCopies } from '../node/packages';
import { detectChanges } from './angular';
import { holdActFlagForCalls } from './react/act-flag';
import { queueReactWork } from './react/act-queue';
import { findReacts, hasFakeScheduler, type React } from './react/copies';
import { runOwnAct } from './react/own-acts';
import { findSchedulers, whenRendered } from './react/scheduler';
import { followReveals, hurryReveals } from './react/suspense';
import { inAsyncWrapper, type Wrapping } from './testing-library/async-wrapper';
import * as dom from './testing-library/dom';

const SUPPORTED = ['dom', 'react', 'react-native', 'angular', 'vue', 'preact'].map(
  (name) => `@testing-library/${name}`,
);

/** React Native's library has no config, and keeps its `asyncWrapper` in this file. */
const findNativeWrappers = followCopies(
  '@testing-library/react-native',
  /[\\/]helpers[\\/]wrap-async\.js$/,
);

function wrappingOf(libraries: dom.DomLibrary[]): Wrapping {
  return {
    around: (enter) => dom.runInside(libraries, 'asyncWrapper', enter),
    onEntered() {
      const stops = [
        ...libraries.map((library) => holdActFlagForCalls(library.getConfig(), 'asyncWrapper')),
        ...findNativeWrappers().map((file) => holdActFlagForCalls(file, 'wrapAsync')),
        hurryReveals(),
      ];
      return () => stops.forEach((stop) => stop());
    },
  };
}

function integrate(fail: Fail): Integration {
  const { libraries, reacts } = lookForLibraries();
  const alwaysQueued = reacts.filter(hasFakeScheduler);
  return {
    aroundWait(run, signal) {
      const runQueued = (): Promise<unknown> => {
        const stopQueueing = queueReactWork(alwaysQueued, fail);
        return run().finally(stopQueueing);
      };
      return inAsyncWrapper(wrappingOf(libraries), runQueued, signal);
    },
    aroundAttempt(attempt) {
      try {
        detectChanges(libraries);
      } catch (error) {
        fail(error);
      }
      return dom.withoutDiagnostics(libraries, attempt);
    },
    aroundMove: (move) =>
      runOwnAct(() => dom.runInside(libraries, 'unstable_advanceTimersWrapper', move)),
    onFakeClock: () => queueReactWork(reacts, fail),
    whenRendered: (done) => whenRendered(alwaysQueued.length > 0 ? [] : findSchedulers(), done),
    onSettled: () => detectChanges(libraries),
    notes: (error) => dom.showDom(libraries, error),
  };
}

/** `jest.resetModules()` hides what the test file has imported, so that is looked for early. */
function lookForLibraries(): { libraries: dom.DomLibrary[]; reacts: React[] } {
  const reacts = findReacts();
  if (reacts.length > 0) {
    followReveals();
    findSchedulers();
    findNativeWrappers();
  }
  return { libraries: dom.findLibraries(), reacts };
}

export function installIntegration(): void {
  if (integrationSlot.create) return;
  if (!SUPPORTED.some(findInstalled)) {
    const names = SUPPORTED.join(' or ');
    throw new Error(`jest-wait-for/testing-library needs ${names}, but none is installed.`);
  }
  lookForLibraries();
  whileFileLoads(() => void lookForLibraries());
  integrationSlot.create = integrate;
}

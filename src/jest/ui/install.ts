// Joins what each UI library needs into one integration. A library that is not loaded adds nothing.
import { whileFileLoads } from '../guard/circus';
import { detectChanges } from './angular';
import { inAsyncWrapper, trackAct } from './async-wrapper';
import * as dom from './dom-testing-library';
import { integrationSlot, type Fail, type Integration } from './integration';
import { findInstalled } from './packages';
import { findReacts, hasFakeScheduler, queueReactWork } from './react';

const SUPPORTED = ['dom', 'react', 'react-native', 'angular', 'vue', 'preact'].map(
  (name) => `@testing-library/${name}`,
);

function integrate(fail: Fail): Integration {
  const libraries = dom.findLibraries();
  const reacts = findReacts();
  return {
    aroundWait(run, signal) {
      const runQueued = (): Promise<unknown> => {
        const stopQueueing = queueReactWork(reacts.filter(hasFakeScheduler), fail);
        return run().finally(stopQueueing);
      };
      const asyncWrapper = (enter: () => unknown): unknown =>
        dom.runInside(libraries, 'asyncWrapper', enter);
      return inAsyncWrapper(asyncWrapper, runQueued, signal);
    },
    aroundAttempt(attempt) {
      try {
        detectChanges(libraries);
      } catch (error) {
        fail(error);
      }
      return dom.withoutDiagnostics(libraries, attempt);
    },
    aroundMove: (move) => trackAct(dom.runInside(libraries, 'unstable_advanceTimersWrapper', move)),
    onFakeClock: () => queueReactWork(reacts, fail),
    onSettled: () => detectChanges(libraries),
    notes: (error) => dom.showDom(libraries, error),
  };
}

/** `jest.resetModules()` hides what the test file has imported, so that is looked for early. */
function lookForLibraries(): void {
  dom.findLibraries();
  findReacts();
}

export function installIntegration(): void {
  if (integrationSlot.create) return;
  if (!SUPPORTED.some(findInstalled)) {
    const names = SUPPORTED.join(' or ');
    throw new Error(`jest-wait-for/testing-library needs ${names}, but none is installed.`);
  }
  dom.loadLibrary();
  lookForLibraries();
  whileFileLoads(lookForLibraries);
  integrationSlot.create = integrate;
}

// The copies of React that the test file has loaded: 18 and later, for the DOM and for React Native.
import { findInstalledTimers } from '../../fake-clock/adapters/installed';
import { followCopies } from '../../node/packages';

type Act = (callback: () => void) => unknown;

/** The exports of the `react` package. A production build and React 17 have no `act`. */
export interface React {
  version?: string;
  act?: Act;
  /** Its name before 18.3. */
  unstable_act?: Act;
  __CLIENT_INTERNALS_DO_NOT_USE_OR_WARN_USERS_THEY_CANNOT_UPGRADE?: object;
  __SECRET_INTERNALS_DO_NOT_USE_OR_YOU_WILL_BE_FIRED?: { ReactCurrentActQueue?: object };
}

const findCopies = followCopies('react', /[\\/](react|package)[\\/]index\.js$/);
const loadedOnFakeClock = new WeakMap<React, boolean>();

export function findReacts(): React[] {
  const reacts: React[] = findCopies();
  for (const react of reacts) {
    if (!loadedOnFakeClock.has(react)) loadedOnFakeClock.set(react, !!findInstalledTimers());
  }
  return reacts;
}

/** React's scheduler keeps the timers that it found when it loaded, also once they are replaced. */
export function hasFakeScheduler(react: React): boolean {
  return !!loadedOnFakeClock.get(react);
}

import { ignore } from '../core';
import type { DomLibrary } from './testing-library/dom';

/**
 * Under zone.js, a test's view changes only when it is told to. Angular Testing Library tells every
 * rendered component after an event, so an empty event does that.
 */
export function detectChanges(libraries: DomLibrary[]): void {
  // Angular sets this also where it is loaded as an ES module, which `require.cache` does not show.
  if (!('ngDevMode' in globalThis)) return;
  for (const library of libraries) library.getConfig().eventWrapper(ignore);
}

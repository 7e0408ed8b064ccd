// @testing-library/dom, whose config holds the wrappers that each framework's library has set.
// A project may have several copies, of which only one is configured, so all of them are used.
import type { Config } from '@testing-library/dom';
import { findInstalled, followCopies } from './packages';

export interface DomLibrary {
  /** `configure` replaces the config, so it is read at each use. */
  getConfig(): Config & { _disableExpensiveErrorDiagnostics?: boolean };
}

export const findLibraries = followCopies(
  /[\\/]@testing-library[\\/]dom[\\/]dist[\\/]index\.js$/,
) as () => DomLibrary[];

/** So that a failure shows the DOM also in a file that imports no Testing Library. */
export function loadLibrary(): void {
  const entry = findInstalled('@testing-library/dom');
  if (entry) require(entry);
}

/** Calls `run` inside that wrapper of every copy. */
export function runInside(
  [outermost, ...inner]: DomLibrary[],
  wrapper: 'asyncWrapper' | 'unstable_advanceTimersWrapper',
  run: () => unknown,
): unknown {
  return outermost ? outermost.getConfig()[wrapper](() => runInside(inner, wrapper, run)) : run();
}

/** As in its own waitFor: listing every role is most of a failing getByRole's cost. */
export function withoutDiagnostics<T>([first, ...rest]: DomLibrary[], attempt: () => T): T {
  if (!first) return attempt();
  const config = first.getConfig();
  const wasDisabled = config._disableExpensiveErrorDiagnostics;
  config._disableExpensiveErrorDiagnostics = true;
  try {
    return withoutDiagnostics(rest, attempt);
  } finally {
    config._disableExpensiveErrorDiagnostics = wasDisabled;
  }
}

/** Lines for the report of a failure. A query's error shows the DOM already. */
export function showDom(libraries: DomLibrary[], error: Error): string[] {
  const body = (globalThis.document as Document | undefined)?.body;
  // The one loaded last is the framework's own, if it has one.
  const config = libraries.at(-1)?.getConfig();
  if (!body || !config || error.name === 'TestingLibraryElementError') return [];
  return [' ', config.getElementError('', body).message];
}

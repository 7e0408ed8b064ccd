// @testing-library/dom, whose config holds the wrappers that each framework's library has set.
// A project may have several copies, of which only one is configured, so all of them are used.
import type { Config } from '@testing-library/dom';
import { findInstalled, followCopies } from '../../node/packages';

export interface DomLibrary {
  /** `configure` replaces the config, so it is read at each use. */
  getConfig(): Config & { _disableExpensiveErrorDiagnostics?: boolean };
}

export const findLibraries = followCopies(
  '@testing-library/dom',
  /[\\/](dom|package)[\\/]dist[\\/]index\.js$/,
) as () => DomLibrary[];

/** Never loaded ahead of need, as it binds `screen` to the document that there is then. */
function loadLibrary(): DomLibrary | undefined {
  const entry = findInstalled('@testing-library/dom');
  return entry ? (require(entry) as DomLibrary) : undefined;
}

/** Calls `run` inside that wrapper of every copy. Early versions have none for the timers. */
export function runInside(
  [outermost, ...inner]: DomLibrary[],
  wrapper: 'asyncWrapper' | 'unstable_advanceTimersWrapper',
  run: () => unknown,
): unknown {
  if (!outermost) return run();
  const config: Partial<Config> = outermost.getConfig();
  const runInner = (): unknown => runInside(inner, wrapper, run);
  return config[wrapper] ? config[wrapper](runInner) : runInner();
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
  if (!body || error.name === 'TestingLibraryElementError') return [];
  try {
    // The one loaded last is the framework's own, if it has one.
    const config = (libraries.at(-1) ?? loadLibrary())?.getConfig();
    return config ? [' ', config.getElementError('', body).message] : [];
  } catch {
    // The document is a stub, or the library is mocked. The wait's own error matters more.
    return [];
  }
}

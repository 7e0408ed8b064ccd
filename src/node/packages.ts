// Which packages are installed, and which copies of them the test file has loaded.
import { runningTestPath } from './modules';
import { inPackages } from './package-folders';

/** The path of a package's entry. In a workspace it may be in reach of the test file alone. */
export function findInstalled(name: string): string | undefined {
  const testPath = runningTestPath();
  const nearTest = testPath ? resolve(name, { paths: [`${testPath}/..`] }) : undefined;
  return nearTest ?? resolve(name);
}

function resolve(name: string, options?: { paths: string[] }): string | undefined {
  try {
    return require.resolve(name, options);
  } catch {
    return undefined;
  }
}

/**
 * Makes a function that gives the exports of each loaded file of a package whose path matches.
 * After `jest.resetModules()` a test may use the copy that it imported or a new one, so it gives the
 * first and the latest that it has seen of each file.
 */
export function followCopies(name: string, path: RegExp): () => object[] {
  const isInPackage = inPackages(name);
  const first = new Map<string, object>();
  const latest = new Map<string, object>();
  return () => {
    for (const file of Object.getOwnPropertyNames(require.cache ?? {})) {
      const copy =
        path.test(file) &&
        isInPackage(file) &&
        (require.cache[file]?.exports as object | undefined);
      if (!copy) continue;
      if (!first.has(file)) first.set(file, copy);
      latest.set(file, copy);
    }
    return [...new Set([...first.values(), ...latest.values()])];
  };
}

// What Node and Jest provide, looked up at run time so that the package also loads without them.

interface Builtins {
  async_hooks: typeof import('node:async_hooks');
  crypto: typeof import('node:crypto');
  diagnostics_channel: typeof import('node:diagnostics_channel');
  fs: typeof import('node:fs');
  net: typeof import('node:net');
  os: typeof import('node:os');
  path: typeof import('node:path');
  perf_hooks: typeof import('node:perf_hooks');
  timers: typeof import('node:timers');
  'timers/promises': typeof import('node:timers/promises');
  url: typeof import('node:url');
  util: typeof import('node:util');
  v8: typeof import('node:v8');
  vm: typeof import('node:vm');
  worker_threads: typeof import('node:worker_threads');
  zlib: typeof import('node:zlib');
}

/** The parts of `@jest/globals` that this package uses. */
interface JestGlobals {
  expect?: unknown;
  test?: unknown;
  jest?: Partial<typeof import('@jest/globals').jest>;
}

/** Reached indirectly, or bundlers would try to include what it loads. */
function findRequire(): NodeJS.Require | undefined {
  return typeof module === 'object'
    ? (Reflect.get(module, 'require') as NodeJS.Require)
    : undefined;
}

function load(id: string): unknown {
  try {
    return findRequire()?.call(module, id);
  } catch {
    return undefined;
  }
}

/** Node 21 to 22.2 lack `getBuiltinModule`, which comes first as no mock stands in its way. */
export function builtin<Name extends keyof Builtins>(name: Name): Builtins[Name] | undefined {
  return (globalThis.process?.getBuiltinModule?.(name) ?? load(name)) as Builtins[Name] | undefined;
}

/** The exports of the modules that this Jest test file has loaded from matching paths. */
export function loadedModules(matches: (file: string) => boolean): unknown[] {
  const cache = findRequire()?.cache ?? {};
  return Object.keys(cache).flatMap((file) =>
    matches(file) ? [cache[file]?.exports as unknown] : [],
  );
}

/** Taken now, as a test may spy on it. */
const { keys: keysOf } = Object;
const registry = findRequire()?.cache ?? {};

/** May run in the hook. */
export function isLoadedByTestFile(file: string): boolean {
  return file in registry;
}

/** Jest empties it when a test file has ended or has failed to load, and for `jest.resetModules()`. */
export function isModuleRegistryEmpty(): boolean {
  return keysOf(registry).length === 0;
}

/** Works in native ESM and with `injectGlobals: false` too, as this code is always CommonJS. */
export function jestGlobals(): JestGlobals {
  return load('@jest/globals') ?? {};
}

/** The path of this Jest test file. */
export function runningTestPath(): string | undefined {
  const expect = jestGlobals().expect as { getState?(): { testPath?: string } } | undefined;
  return expect?.getState?.().testPath;
}

/** Node's own global object, which Jest keeps out of a test's sandbox. */
export const nodeGlobal = (builtin('vm')?.runInThisContext('globalThis') ??
  globalThis) as typeof globalThis;

/** Jest hands a test a `module` of its own making, so this goes through Node's own `process`. */
const nodesModule = (nodeGlobal.process?.getBuiltinModule?.('module') ??
  nodeGlobal.process?.mainModule?.constructor) as { _cache?: object } | undefined;

/** Whether Node itself has loaded it, outside any sandbox. May run in the hook. */
export function isLoadedByNode(file: string): boolean {
  return file in (nodesModule?._cache ?? {});
}

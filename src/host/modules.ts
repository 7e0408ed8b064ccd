// What Node and Jest provide, looked up at run time so that the package also loads without them.

interface Builtins {
  async_hooks: typeof import('node:async_hooks');
  diagnostics_channel: typeof import('node:diagnostics_channel');
  perf_hooks: typeof import('node:perf_hooks');
  timers: typeof import('node:timers');
  util: typeof import('node:util');
  vm: typeof import('node:vm');
}

/** The parts of `@jest/globals` that this package uses. */
interface JestGlobals {
  expect?: unknown;
  jest?: Partial<typeof import('@jest/globals').jest>;
}

function load(id: string): unknown {
  try {
    // Called indirectly, or bundlers would try to include the module.
    return (Reflect.get(module, 'require') as (id: string) => unknown).call(module, id);
  } catch {
    return undefined;
  }
}

export function builtin<Name extends keyof Builtins>(name: Name): Builtins[Name] | undefined {
  return globalThis.process?.getBuiltinModule?.(name) as Builtins[Name] | undefined;
}

/** Works in native ESM and with `injectGlobals: false` too, as this code is always CommonJS. */
export function jestGlobals(): JestGlobals {
  return load('@jest/globals') ?? {};
}

/** Node's own global object, which Jest keeps out of a test's sandbox. */
export const nodeGlobal = (builtin('vm')?.runInThisContext('globalThis') ??
  globalThis) as typeof globalThis;

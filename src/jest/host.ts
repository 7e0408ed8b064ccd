// What Node and Jest provide, looked up at run time so that the package also loads without them.

export const nodeProcess: NodeJS.Process | undefined = globalThis.process;

/** The parts of `@jest/globals` that this package uses. */
interface JestGlobals {
  expect?: unknown;
  jest?: Partial<typeof import('@jest/globals').jest>;
}

/** Works in native ESM and with `injectGlobals: false` too, as this code is always CommonJS. */
export function jestGlobals(): JestGlobals {
  try {
    // Called indirectly, or bundlers would try to include Jest.
    const load = Reflect.get(module, 'require') as (id: string) => JestGlobals;
    return load.call(module, '@jest/globals');
  } catch {
    return {};
  }
}

export const asyncHooks: typeof import('node:async_hooks') | undefined =
  nodeProcess?.getBuiltinModule?.('node:async_hooks');

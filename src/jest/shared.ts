/**
 * A value that all copies of this package share within a test file. Module state would not do:
 * `jest.resetModules()` and `isolateModules` load fresh copies.
 */
export function shared<T>(name: string, create: () => T): T {
  const key = Symbol.for(`jest-wait-for.${name}`);
  if (!(key in globalThis)) {
    Object.defineProperty(globalThis, key, { value: create(), configurable: true });
  }
  return (globalThis as Record<symbol, unknown>)[key] as T;
}

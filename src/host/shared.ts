const KEY = Symbol.for('jest-wait-for');

/**
 * A value that all copies of this package share within a test file. Module state would not do:
 * `jest.resetModules()` and `isolateModules` load fresh copies.
 */
export function shared<T>(name: string, create: () => T): T {
  // After a file, Jest deletes the properties of what is on the global object. A map has none.
  if (!(KEY in globalThis)) {
    Object.defineProperty(globalThis, KEY, { value: new Map(), configurable: true });
  }
  const values = Reflect.get(globalThis, KEY) as Map<string, T>;
  if (!values.has(name)) values.set(name, create());
  return values.get(name) as T;
}

import { nodeGlobal } from './modules';

function valueOn<T>(owner: object, key: symbol, name: string, create: () => T): T {
  // After a file, Jest deletes the properties of what is on the global object. A map has none.
  if (!(key in owner)) {
    Object.defineProperty(owner, key, { value: new nodeGlobal.Map(), configurable: true });
  }
  const values = Reflect.get(owner, key) as Map<string, T>;
  if (!values.has(name)) values.set(name, create());
  return values.get(name) as T;
}

/**
 * A value that all copies of this package share within a test file. Module state would not do:
 * `jest.resetModules()` and `isolateModules` load fresh copies. Those may be of another release, so
 * a value that changes its shape takes a new name.
 */
export function shared<T>(name: string, create: () => T): T {
  return valueOn(globalThis, Symbol.for('jest-wait-for'), name, create);
}

/** The same across test files. The value must hold nothing of a file's, or that is never freed. */
export function sharedByProcess<T>(name: string, create: () => T): T {
  return valueOn(nodeGlobal, Symbol.for('jest-wait-for.process'), name, create);
}

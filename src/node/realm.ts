// A JavaScript realm of the package's own. No test can replace its built-ins or spy on them, so
// the hook, the shifted clocks and the skipper use these and no others. An array from here has this
// realm's methods, and so has any that those give.
import { builtin } from './modules';
import { shared } from './shared';

const vm = builtin('vm');
const context = shared('realm', () => vm?.createContext({}, { microtaskMode: 'afterEvaluate' }));

/** Runs a script there, and the promise callbacks that it queues. */
export function runInOwnRealm(script: string): unknown {
  return context && vm?.runInContext(script, context);
}

const realm = (runInOwnRealm('globalThis') ?? globalThis) as typeof globalThis;

export const OwnError: ErrorConstructor = realm.Error;
export const OwnObject: ObjectConstructor = realm.Object;
export const OwnMath: Math = realm.Math;
export const OwnReflect: typeof Reflect = realm.Reflect;
export const OwnMap: MapConstructor = realm.Map;
export const OwnSet: SetConstructor = realm.Set;
export const OwnWeakMap: WeakMapConstructor = realm.WeakMap;
export const OwnWeakSet: WeakSetConstructor = realm.WeakSet;
export const OwnWeakRef: WeakRefConstructor = realm.WeakRef;
export const { isArray } = realm.Array;
export const arrayFrom: ArrayConstructor['from'] = realm.Array.from.bind(realm.Array);
export const { apply, getPrototypeOf: prototypeOf } = realm.Reflect;

const OwnArray = realm.Array;
const { includes, replace, split, startsWith } = realm.String.prototype;
const { toString } = realm.Function.prototype;

/** A copy whose methods and iterator are the realm's. */
export function ownArray<T>(items: ArrayLike<T>): T[] {
  return apply(OwnArray.of, OwnArray, items) as T[];
}

/** In place of an array literal. */
export function listOf<T>(...items: T[]): T[] {
  return ownArray(items);
}

export function contains(text: string, part: string): boolean {
  return apply(includes, text, [part]);
}

export function beginsWith(text: string, start: string): boolean {
  return apply(startsWith, text, [start]);
}

export function without(text: string, part: string): string {
  return apply(replace, text, [part, '']) as string;
}

export function upTo(text: string, end: string): string {
  return (apply(split, text, [end]) as string[])[0] ?? text;
}

export function sourceOf(code: unknown): string {
  return apply(toString, code, []);
}

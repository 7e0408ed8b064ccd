// Before Node 24, any async hook or storage puts enumerable symbols on each promise. That is slow,
// and `toEqual` and snapshots see them. Ours must not show.
import type { AsyncHook } from 'node:async_hooks';
import { NativePromise, ignore } from '../core';
import { builtin } from './modules';
import { shared } from './shared';

const HIDDEN = { enumerable: false, writable: true, configurable: true };
const marks = shared('promiseMarks', (): { storage?: object; keys?: symbol[] } => ({}));

function arePromisesMarked(): boolean {
  return Object.getOwnPropertySymbols(NativePromise.resolve()).length > 0;
}

/** Does what `trackPromises: false` does from Node 24, by keeping Node from hooking into V8. */
export function enableWithoutPromises(hook: AsyncHook): AsyncHook {
  const promiseHooks = builtin('v8')?.promiseHooks;
  if (!promiseHooks || arePromisesMarked()) return hook.enable();
  const createHook: unknown = Reflect.get(promiseHooks, 'createHook');
  Reflect.set(promiseHooks, 'createHook', () => ignore);
  hook.enable();
  Reflect.set(promiseHooks, 'createHook', createHook);
  return hook;
}

/** A storage needs its marks, so they are hidden from its first use on. */
export function hideMarksOf(storage: object): void {
  marks.storage = storage;
}

export function onNewPromise(promise: object): void {
  if (!marks.storage) return;
  // The storage's own hook runs after this one, so its symbol is defined ahead of it.
  marks.keys ??= [
    ...Object.getOwnPropertySymbols(promise),
    Reflect.get(marks.storage, 'kResourceStore') as symbol,
  ].filter(Boolean);
  for (const key of marks.keys) Reflect.defineProperty(promise, key, HIDDEN);
}

// Before Node 24, enabling any async hook makes Node put enumerable symbols on each promise. That
// is slow, `toEqual` sees them, and a frozen promise throws.
import type { AsyncHook } from 'node:async_hooks';
import { builtin, nodeGlobal } from '../modules';
import { runInOwnRealm } from '../realm';

/** A hook with no `init` marks a promise only once its callback has run, so this runs one. */
const PROBE = 'Promise.resolve().then(() => {})';

function isAnotherHookTrackingPromises(): boolean {
  return Object.getOwnPropertySymbols(runInOwnRealm(PROBE)).length > 0;
}

/** Does what `trackPromises: false` does from Node 24, by keeping Node from hooking into V8. */
export function enableWithoutPromises(hook: AsyncHook): AsyncHook {
  const promiseHooks = builtin('v8')?.promiseHooks;
  if (!promiseHooks || isAnotherHookTrackingPromises()) return hook.enable();
  const createHook: unknown = Reflect.get(promiseHooks, 'createHook');
  // Node keeps the result, so it must be no function of the test file's.
  const doNothing = nodeGlobal.Function.prototype;
  Reflect.set(promiseHooks, 'createHook', () => doNothing);
  try {
    return hook.enable();
  } finally {
    Reflect.set(promiseHooks, 'createHook', createHook);
  }
}

// The one place that reaches Node's native bindings, through which each form of `fs` call goes.
import { nodeGlobal } from '../../node/modules';
import { apply } from '../../node/realm';
import type { Replacements } from './replace';

interface Internals {
  binding(name: string): object;
  noDeprecation?: boolean;
}

/** Throws under Node's permission model. */
export function binding(name: 'fs' | 'process_wrap' | 'spawn_sync'): object {
  const internals = nodeGlobal.process as unknown as Internals;
  // With --pending-deprecation, Node would warn of a call that the user has not made.
  const wasQuiet = internals.noDeprecation;
  if (!wasQuiet) internals.noDeprecation = true;
  try {
    return internals.binding(name);
  } finally {
    if (!wasQuiet) delete internals.noDeprecation;
  }
}

/** That of one of a binding's classes, if this version of Node has it. */
export function prototypeIn(owner: object, name: string): object | undefined {
  return (Reflect.get(owner, name) as { prototype: object } | undefined)?.prototype;
}

export function followSyncChildren(
  replace: Replacements,
  around: (run: () => unknown) => unknown,
): void {
  const owner = binding('spawn_sync');
  replace.wrap(
    owner,
    'spawn',
    (spawn) =>
      (...args) =>
        around(() => apply(spawn, owner, args)),
  );
}

/** Whether each has the calls that are wrapped here on every known version of Node. */
export function areBindingsAsKnown(): boolean {
  const has = (owner: object | undefined, ...names: string[]): boolean =>
    names.every((name) => typeof Reflect.get(owner ?? {}, name) === 'function');
  return (
    has(binding('fs'), 'stat', 'lstat', 'fstat', 'utimes', 'open', 'writeBuffer') &&
    has(prototypeIn(binding('process_wrap'), 'Process'), 'spawn') &&
    has(binding('spawn_sync'), 'spawn')
  );
}

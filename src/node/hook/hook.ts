// The one async hook. It runs inside every test of a file that imports the package, so whatever it
// calls keeps to the rules for a guest in ../README.md.
import type { Cancel } from '../../core';
import { reportFault, unlessFaulty } from '../faults';
import { whileInUse } from '../in-use';
import { builtin } from '../modules';
import { shared } from '../shared';
import { ownership } from './ownership';
import { enableWithoutPromises } from './promise-marks';

const asyncHooks = builtin('async_hooks');

/** It hears of the test file's own resources, and of others only if it asks. */
export interface Observer {
  /** A resource other than a promise has been made. Node has yet to set most of its fields. */
  onStart?(resource: object, type: string, asyncId: number, triggerId: number): void;
  /** A resource's callback is about to run. */
  onCallback?(asyncId: number): void;
  onForeignStart?(resource: object, type: string): void;
  onForeignCallback?(): void;
}

class Hook {
  /** Replaced and never changed, as it may be in the middle of being told. */
  private observers: readonly Observer[] = [];

  private readonly keepEnabled = whileInUse(() => {
    const callbacks = { init: this.init, before: this.before, trackPromises: false };
    const hook = asyncHooks && enableWithoutPromises(asyncHooks.createHook(callbacks));
    return () => hook?.disable();
  });

  /** The hook is on for as long as it has an observer. */
  observe(observer: Observer): Cancel {
    this.observers = [...this.observers, observer];
    const release = this.keepEnabled();
    return () => {
      this.observers = this.observers.filter((other) => other !== observer);
      release();
    };
  }

  // These loops count, as `for…of` would call the arrays' iterator, which a test can replace.
  private readonly init = (id: number, type: string, trigger: number, resource: object): void => {
    // Promises come here only while somebody else's hook tracks them.
    if (type === 'PROMISE') return;
    const owner = unlessFaulty(() => ownership.onStart(resource, type, id, trigger)) ?? 'file';
    const { observers } = this;
    for (let n = 0; n < observers.length; n++) {
      try {
        if (owner === 'file') observers[n]?.onStart?.(resource, type, id, trigger);
        else observers[n]?.onForeignStart?.(resource, type);
      } catch (error) {
        reportFault(error);
      }
    }
  };

  private readonly before = (id: number): void => {
    const owner = unlessFaulty(() => ownership.onCallback(id)) ?? 'file';
    const { observers } = this;
    for (let n = 0; n < observers.length; n++) {
      try {
        if (owner === 'file') observers[n]?.onCallback?.(id);
        else observers[n]?.onForeignCallback?.();
      } catch (error) {
        reportFault(error);
      }
    }
  };
}

export const hook: Hook = shared('hookWithOwners', () => new Hook());

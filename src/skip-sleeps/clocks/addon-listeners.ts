// An addon's resource may be a request, which calls back once, or a listener, as a file watcher's is.
// Only Node's word that it has been destroyed tells the two apart.
import type { Cancel } from '../../core';
import { hook, type Observer } from '../../node/hook/hook';
import { Notes } from '../../node/hook/notes';
import { enableWithoutPromises } from '../../node/hook/promise-marks';
import { isAsyncResource } from '../../node/hook/running';
import { builtin } from '../../node/modules';
import { OwnWeakRef } from '../../node/realm';
import { nextTick } from '../../node/wall-time';
import { isAddonType } from '../../work/resources/requests';

interface AddonNote {
  /** Until then it is pending work like any other. */
  hasCalledBack: boolean;
  isOver(): boolean;
}

export class AddonListeners implements Observer {
  private readonly notes = new Notes<AddonNote>();
  private readonly endings = builtin('async_hooks')?.createHook({
    destroy: (asyncId) => this.notes.delete(asyncId),
    ...{ trackPromises: false },
  });
  private isFollowingEndings = false;

  /** Their names. Their threads go by wall time. */
  otherClocks(): string[] {
    return this.notes.open().some((note) => note.hasCalledBack) ? ["an addon's listener"] : [];
  }

  follow(): Cancel {
    const stop = hook.observe(this);
    return () => {
      stop();
      this.endings?.disable();
    };
  }

  onStart(resource: object, type: string, asyncId: number): void {
    if (!isAddonType(type) || isAsyncResource(resource)) return;
    const held = new OwnWeakRef(resource);
    this.notes.set(asyncId, { hasCalledBack: false, isOver: () => !held.deref() });
    // To hear of endings slows the whole process, so files without an addon are spared it.
    if (!this.isFollowingEndings)
      nextTick(() => this.endings && enableWithoutPromises(this.endings));
    this.isFollowingEndings = true;
  }

  onCallback(asyncId: number): void {
    const note = this.notes.get(asyncId);
    if (note) note.hasCalledBack = true;
  }
}

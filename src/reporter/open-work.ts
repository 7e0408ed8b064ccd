// Which timers, immediates and requests keep Node alive.
import { Notes } from '../node/hook/notes';
import { isAsyncResource } from '../node/hook/running';
import {
  delayOf,
  hasEnded,
  isInterval,
  isTimer,
  wasCleared,
  type NodeTimer,
} from '../node/node-timer';
import { OwnWeakRef } from '../node/realm';
import { isRunnerTimer } from '../time/runner-timers';
import { Chain } from '../work/resources/chain';
import { isAddonType, nameOfRequest, noteRequest } from '../work/resources/requests';
import type { Note } from '../work/resources/work';
import { LEAST_PATIENCE_MS } from '../work/status';
import { duration } from './findings';
import { FOR_EVER, type Open } from './open-handles';

interface Noted {
  readonly resource: WeakRef<object>;
  /** Unset for a timer or an immediate. */
  readonly request?: Note;
  isOver(asyncId: number): boolean;
}

export class OpenWork {
  private readonly notes = new Notes<Noted>();

  /** Runs in the hook. Says whether it is one of these. */
  note(resource: object, type: string, asyncId: number): boolean {
    if (type === 'Timeout' || type === 'Immediate') {
      if (isRunnerTimer(resource as NodeTimer)) return false;
      const held = new OwnWeakRef(resource as NodeTimer);
      this.notes.set(asyncId, { resource: held, isOver: () => isGone(held.deref()) });
      return true;
    }
    const isRequest = nameOfRequest(type) || (isAddonType(type) && !isAsyncResource(resource));
    const request = isRequest ? noteRequest(resource, type, new Chain()) : undefined;
    if (!request) return false;
    const isOver = (id: number): boolean => request.isOver(id);
    this.notes.set(asyncId, { resource: new OwnWeakRef(resource), request, isOver });
    return true;
  }

  onCallback(asyncId: number): void {
    this.notes.get(asyncId)?.request?.onCallback?.();
  }

  open(): Open[] {
    return this.notes.open().flatMap(({ resource: held, request }) => {
      const resource = held.deref();
      if (resource && request) return ifPending(resource, request);
      return resource && isTimer(resource) && resource.hasRef() ? [openTimer(resource)] : [];
    });
  }
}

function isGone(timer: NodeTimer | undefined): boolean {
  return !timer || hasEnded(timer);
}

function openTimer(timer: NodeTimer): Open {
  const isOpen = (): boolean => !hasEnded(timer) && timer.hasRef();
  const delay = delayOf(timer);
  // One alone is about to run. If one is there at the last look, it is of a loop.
  if (delay <= 1 && !isInterval(timer)) {
    return { name: 'a loop of immediates or 0 ms timers', ms: FOR_EVER, resource: timer, isOpen };
  }
  return {
    name: `${isInterval(timer) ? 'an interval' : 'a timer'} of ${duration(delay)}`,
    ms: isInterval(timer) ? FOR_EVER : delay,
    resource: timer,
    isOpen,
    hasRun: () => hasEnded(timer) && !wasCleared(timer),
  };
}

/** An addon's may be a listener that keeps nothing alive, so it is awaited for a while and never listed. */
function ifPending(resource: object, request: Note): Open[] {
  const work = request.read();
  if (!work || work.kind === 'timer') return [];
  if (work.kind === 'guessed' && work.silentFor >= LEAST_PATIENCE_MS) return [];
  const name = work.kind === 'known' ? work.name : undefined;
  return [{ name, ms: FOR_EVER, resource, isRequest: true, isOpen: () => true }];
}

// Whose each resource is. In band, a test file shares its process with Jest's terminal, reporters,
// the config and what earlier files have left. Only what the file has started, or has used since, is
// its own: nothing else is pending, is a leak or is moved. All of this runs in the hook.
import { callStack } from '../call-stack';
import { builtin } from '../modules';
import { OwnWeakRef } from '../realm';
import { isJest } from '../sandbox';
import { shared } from '../shared';
import { scheduling } from '../wall-time';
import { ownerOfCallback, ownerOfListeners, ownerOfStack, type Owner } from './code-owner';
import { Notes } from './notes';
import { isContinuation, isInPromiseCallback, runningResource } from './running';

const runningId = builtin('async_hooks')?.executionAsyncId ?? (() => 0);

class Ownership {
  /** Resources with a lower id were started before the import. */
  private firstId = Infinity;
  private latestId = 0;
  /** The exceptions to the rule that all since the import is the file's, and nothing from before. */
  private readonly exceptions = new Notes<{ owner: Owner; isOver(): boolean }>();
  /** That of the latest callback. Promises are not followed, so those that run after it share it. */
  private ownerOfTurn: Owner = 'file';
  /** Ticks are too many to walk the stack for each, unless somebody else's code has just run. */
  private isTurnShared = false;

  onStart(resource: object, type: string, asyncId: number, triggerId: number): Owner {
    if (asyncId < this.firstId) this.firstId = asyncId;
    this.latestId = asyncId;
    if (scheduling.isOwn || (type === 'TickObject' && !this.isTurnShared)) return 'file';
    const owner = this.saw(ownerOfCallback(resource, type)) ?? this.ownerOfCall(triggerId);
    if (owner !== 'file') this.assign(asyncId, resource, owner);
    return owner;
  }

  onCallback(asyncId: number): Owner {
    // All else was seen to start, so this is a promise. Under Jest 30 each one comes here.
    if (asyncId > this.latestId && asyncId > this.firstId) return 'file';
    const resource = runningResource();
    if (isContinuation(resource)) return this.exceptions.get(asyncId)?.owner ?? 'file';
    if (asyncId < this.firstId && !this.exceptions.get(asyncId)) {
      this.assign(asyncId, resource, ownerOfListeners(resource) ?? (isJest ? 'outside' : 'file'));
    }
    this.ownerOfTurn = this.ownerOf(asyncId);
    this.isTurnShared = this.ownerOfTurn !== 'file';
    return this.ownerOfTurn;
  }

  private ownerOf(asyncId: number): Owner {
    const isOlder = isJest && asyncId < this.firstId;
    return this.exceptions.get(asyncId)?.owner ?? (isOlder ? 'outside' : 'file');
  }

  /** Whether the file's code was seen to start it, and so after the import. */
  isStartedByFile(asyncId: number): boolean {
    return asyncId >= this.firstId && this.ownerOf(asyncId) === 'file';
  }

  /** Whose code is running. If the stack does not tell, it acts for whatever has set it off. */
  ownerOfCall(triggerId = runningId()): Owner {
    // Other runners keep their reporters elsewhere, or give the tests no sandbox to be told by.
    if (!isJest) return 'file';
    // Node names another trigger than the running one where it acts for a socket or a server.
    const isForHandle = triggerId > 0 && triggerId !== runningId();
    if (isForHandle && this.ownerOf(triggerId) === 'file') return 'file';
    const isTriggerKnown = triggerId > 0 && !isInPromiseCallback();
    const cause = isTriggerKnown ? this.ownerOf(triggerId) : this.ownerOfTurn;
    return this.saw(ownerOfStack(callStack(), cause)) ?? cause;
  }

  /** Says that the test file uses a resource from elsewhere. */
  adopt(asyncId: number, resource: object): void {
    this.assign(asyncId, resource, 'file');
  }

  private assign(asyncId: number, resource: object, owner: Owner): void {
    const held = new OwnWeakRef(resource);
    this.exceptions.set(asyncId, { owner, isOver: () => !held.deref() });
  }

  /** Once the file's code has run in a turn, the rest is taken for its own: to wait in vain is safe. */
  private saw(owner: Owner | undefined): Owner | undefined {
    if (owner === 'file') this.ownerOfTurn = 'file';
    else if (owner) this.isTurnShared = true;
    return owner;
  }
}

export const ownership: Ownership = shared('ownership', () => new Ownership());

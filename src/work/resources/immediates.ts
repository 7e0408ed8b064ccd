import { hasEnded, type NodeTimer } from '../../node/node-timer';
import { listOf } from '../../node/realm';
import { Chain } from './chain';
import { running } from './timers';
import type { TimerWork } from './work';

interface Queued {
  readonly asyncId: number;
  readonly immediate: NodeTimer;
  /** If it continues none, it gets its own when a wait first sees it. */
  chain: Chain | undefined;
  next: Queued | undefined;
}

/**
 * The program's immediates, in the order in which Node runs them. They need no weak reference: each
 * is dropped as it runs, or if it is cleared, with the next callback.
 */
export class Immediates {
  private first?: Queued;
  private last?: Queued;

  add(asyncId: number, immediate: NodeTimer, chain: Chain | undefined): void {
    chain?.onLinkSet();
    const queued: Queued = { asyncId, immediate, chain, next: undefined };
    if (this.last) this.last.next = queued;
    else this.first = queued;
    this.last = queued;
  }

  /** Drops those that are over, and gives the one that is about to run under `asyncId`, if any. */
  take(asyncId: number): { readonly chain: Chain | undefined } | undefined {
    for (let queued = this.first; queued; queued = this.first) {
      if (queued.asyncId !== asyncId && !hasEnded(queued.immediate)) break;
      this.first = queued.next;
      if (!this.first) this.last = undefined;
      if (queued.asyncId === asyncId) return queued;
    }
    return undefined;
  }

  read(): TimerWork[] {
    const pending = listOf<TimerWork>();
    for (let queued = this.first; queued; queued = queued.next) {
      queued.chain ??= new Chain();
      if (queued.immediate.hasRef())
        pending.push(running(queued, queued.chain, { isImmediate: true }));
    }
    return pending;
  }
}

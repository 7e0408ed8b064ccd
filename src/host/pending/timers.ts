// The one place that knows the inside of Node's timers and immediates.
import { Chain } from './silence';
import { nodeGlobal } from '../modules';
import { now } from '../real-timers';
import { OwnWeakRef } from '../hook/realm';
import { noteRunnerTimer } from './runner-timers';
import { originOf } from './timer-origin';
import { currentSetter, type Setter } from './timer-setter';
import type { Note, TimerWork } from './work';

export interface NodeTimer {
  _destroyed: boolean;
  _idleTimeout?: number;
  _repeat?: number | null;
  _onTimeout?: unknown;
  _onImmediate?: unknown;
  hasRef(): boolean;
}

const SandboxFunction = Function;
const NodeFunction = nodeGlobal.Function;

export function isTimer(resource: object): resource is NodeTimer {
  return '_idleNext' in resource;
}

/** Whether the callback is the code of this test file, whose sandbox has its own `Function`. */
export function isFromTestFile(timer: NodeTimer): boolean {
  return (timer._onTimeout ?? timer._onImmediate) instanceof SandboxFunction;
}

export function isFromEarlierFile(timer: NodeTimer): boolean {
  const callback = timer._onTimeout ?? timer._onImmediate;
  return !(callback instanceof SandboxFunction || callback instanceof NodeFunction);
}

/** Gives `undefined` for a timer of the test runner's. */
export function noteTimer(timer: NodeTimer, chain: Chain): Note | undefined {
  const delay = timer._idleTimeout ?? 0;
  const origin = delay > 1 && !timer._repeat ? originOf(timer._onTimeout) : 'program';
  if (origin === 'runner') {
    noteRunnerTimer(timer);
    return undefined;
  }
  return new TimerNote(timer, chain, origin === 'jsdomInterval' || !!timer._repeat);
}

class TimerNote implements Note {
  private readonly timer: WeakRef<NodeTimer>;
  private readonly delay: number;
  private readonly dueAt: number;
  private readonly setter?: Setter;

  constructor(
    timer: NodeTimer,
    readonly chain: Chain,
    private readonly isInterval: boolean,
  ) {
    this.timer = new OwnWeakRef(timer);
    this.delay = timer._idleTimeout ?? 0;
    if (this.delay <= 1) this.setter = currentSetter();
    // Node rounds the start down to a whole millisecond.
    this.dueAt = now() + this.delay - 1;
  }

  isOver(): boolean {
    return this.timer.deref()?._destroyed ?? true;
  }

  read(): TimerWork | undefined {
    if (this.isInterval) return undefined;
    const { chain } = this;
    const delay = this.timer.deref()?._idleTimeout ?? this.delay;
    const isRefed = this.timer.deref()?.hasRef();
    if (delay <= 1) return isRefed ? { ...running(this, chain), setter: this.setter } : undefined;
    return {
      kind: 'timer',
      state: isRefed ? 'owed' : 'idle',
      name: `a real timer of ${delay} ms`,
      chain,
      dueIn: this.dueAt - now(),
      identity: this,
    };
  }
}

function running(identity: object, chain: Chain): TimerWork {
  const name = 'a chain of immediates or 0 ms timers';
  return { kind: 'timer', state: 'running', name, chain, identity };
}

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
    const queued: Queued = { asyncId, immediate, chain, next: undefined };
    if (this.last) this.last.next = queued;
    else this.first = queued;
    this.last = queued;
  }

  /** Drops those that are over, and gives the one that is about to run under `asyncId`, if any. */
  take(asyncId: number): { readonly chain: Chain | undefined } | undefined {
    for (let queued = this.first; queued; queued = this.first) {
      if (queued.asyncId !== asyncId && !queued.immediate._destroyed) break;
      this.first = queued.next;
      if (!this.first) this.last = undefined;
      if (queued.asyncId === asyncId) return queued;
    }
    return undefined;
  }

  read(): TimerWork[] {
    const pending: TimerWork[] = [];
    for (let queued = this.first; queued; queued = queued.next) {
      queued.chain ??= new Chain();
      if (queued.immediate.hasRef())
        pending.push({ ...running(queued, queued.chain), isImmediate: true });
    }
    return pending;
  }
}

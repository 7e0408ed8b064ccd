// What a real timer of the program's counts as.
import type { ProcessMs } from '../../core';
import {
  callbackOf,
  delayOf,
  hasEnded,
  isInterval,
  isRefed,
  startOf,
  type NodeTimer,
} from '../../node/node-timer';
import { OwnWeakRef } from '../../node/realm';
import { nodeTimerTime } from '../../node/wall-time';
import { isNodesOwn, type ProgramOrigin } from '../../time/origin';
import { processTime } from '../../time/process-time';
import { schedule } from '../../time/schedule';
import type { Chain } from './chain';
import { findSetterIfTracing, type Setter } from './timer-setter';
import type { Note, TimerWork } from './work';

/** undici puts a request behind an unref'd 0 ms timer, so those are awaited. A chain of this many, a tenth of a second, is a loop that is meant to go unawaited. */
const MOST_UNREFD_TIMERS = 100;

export class TimerNote implements Note {
  readonly timer: WeakRef<NodeTimer>;
  private readonly setter?: Setter;
  /** Replaced when `refresh()` has moved the timer. */
  private start?: { readonly at: number };
  /** Set once a wait has met it as an unref'd 0 ms timer. */
  private placeAmongUnrefd?: number;

  constructor(
    timer: NodeTimer,
    readonly chain: Chain,
    private origin: ProgramOrigin,
  ) {
    this.timer = new OwnWeakRef(timer);
    if (delayOf(timer) > 1) return;
    chain.onLinkSet();
    this.setter = findSetterIfTracing();
  }

  onCallback(): void {
    const timer = this.timer.deref();
    if (!timer || !isInterval(timer)) return;
    this.origin = 'intervalRepeat';
    schedule.add(timer);
  }

  isOver(): boolean {
    const timer = this.timer.deref();
    return !timer || hasEnded(timer);
  }

  read(): TimerWork | undefined {
    const timer = this.timer.deref();
    if (!timer || this.origin === 'intervalRepeat') return undefined;
    const { chain, setter } = this;
    const delay = delayOf(timer);
    // The first tick of an interval counts too, as RxJS makes each `delay(0)` from one.
    if (delay <= 1) {
      return isRefed(timer) || this.isEarlyInChain() ? running(this, chain, { setter }) : undefined;
    }
    if (this.origin === 'intervalStart' || isUpkeep(timer)) return undefined;
    const at = startOf(timer);
    if (this.start?.at !== at) this.start = { at };
    return {
      kind: 'timer',
      state: isRefed(timer) ? 'scheduled' : 'background',
      name: `a real timer of ${delay} ms`,
      chain,
      // Node rounds its times down to a whole millisecond.
      dueIn: dueIn(timer) - 1,
      identity: this.start,
    };
  }

  /** A name, if it is an interval of the program's own. No wait waits for one. */
  nameIfInterval(): string | undefined {
    const timer = this.timer.deref();
    const isOfProgram = timer && this.origin !== 'timeout' && !isNodesOwn(timer);
    return isOfProgram ? `a real interval of ${delayOf(timer)} ms` : undefined;
  }

  private isEarlyInChain(): boolean {
    if (this.placeAmongUnrefd === undefined) {
      this.placeAmongUnrefd = this.chain.unrefdTimers;
      this.chain.unrefdTimers++;
    }
    return this.placeAmongUnrefd < MOST_UNREFD_TIMERS;
  }
}

/** HTTP's cache of the date, and the tick of `fetch`. To name them in a hint would only mislead. */
function isUpkeep(timer: NodeTimer): boolean {
  const { name } = (callbackOf(timer) ?? {}) as { name?: string };
  return isNodesOwn(timer) && (name === 'resetCache' || name === 'onTick');
}

function dueIn(timer: NodeTimer): ProcessMs {
  const dueAt = schedule.dueTimeOf(timer);
  return dueAt === undefined
    ? startOf(timer) + delayOf(timer) - nodeTimerTime()
    : dueAt - processTime.now();
}

/** An immediate or a 0 ms timer, as a wait finds it. */
export function running(
  identity: object,
  chain: Chain,
  details: Pick<TimerWork, 'isImmediate' | 'setter'>,
): TimerWork {
  chain.onMet();
  const name = 'a chain of immediates or 0 ms timers';
  return { kind: 'timer', state: 'running', name, chain, identity, ...details };
}

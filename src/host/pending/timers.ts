// What a real timer counts as, read off Node's private fields.
import { runningResource } from '../hook/hook';
import { OwnWeakRef } from '../hook/realm';
import { nodeGlobal } from '../modules';
import { nodeTimerTime } from '../real-timers';
import type { Chain } from './chain';
import { noteRunnerTimer } from './runner-timers';
import { originOf, type Origin } from './timer-origin';
import { findSetterIfTracing, type Setter } from './timer-setter';
import type { Note, TimerWork } from './work';

/** undici puts a request behind an unref'd 0 ms timer. A chain of this many is meant to go unawaited. */
const MOST_UNREFD_TIMERS = 100;

export interface NodeTimer {
  _destroyed: boolean;
  _idleTimeout?: number;
  _idleStart?: number;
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
  if (timer._repeat) return new TimerNote(timer, chain, 'intervalStart');
  const isZero = (timer._idleTimeout ?? 0) <= 1;
  // Of a 0 ms timer it matters only if it repeats an interval, which is done from inside a timer.
  const origin = !isZero || isTimer(runningResource()) ? originOf(timer._onTimeout) : 'program';
  if (origin === 'runner' && !isZero) {
    noteRunnerTimer(timer);
    return undefined;
  }
  return new TimerNote(timer, chain, origin);
}

class TimerNote implements Note {
  private readonly timer: WeakRef<NodeTimer>;
  private readonly setter?: Setter;
  /** Replaced when `refresh()` has moved the timer. */
  private start?: { readonly at: number };
  /** Set once a wait has met it as an unref'd 0 ms timer. */
  private placeAmongUnrefd?: number;

  constructor(
    timer: NodeTimer,
    readonly chain: Chain,
    private origin: Origin,
  ) {
    this.timer = new OwnWeakRef(timer);
    if ((timer._idleTimeout ?? 0) > 1) return;
    chain.onLinkSet();
    this.setter = findSetterIfTracing();
  }

  onCallback(): void {
    if (this.timer.deref()?._repeat) this.origin = 'intervalRepeat';
  }

  isOver(): boolean {
    return this.timer.deref()?._destroyed ?? true;
  }

  read(): TimerWork | undefined {
    const timer = this.timer.deref();
    if (!timer || this.origin === 'intervalRepeat') return undefined;
    const { chain, setter } = this;
    const delay = timer._idleTimeout ?? 0;
    // The first tick of an interval counts too, as RxJS makes each `delay(0)` from one.
    if (delay <= 1) {
      return timer.hasRef() || this.isEarlyInChain() ? running(this, chain, { setter }) : undefined;
    }
    if (this.origin === 'intervalStart') return undefined;
    const at = timer._idleStart ?? 0;
    if (this.start?.at !== at) this.start = { at };
    return {
      kind: 'timer',
      state: timer.hasRef() ? 'scheduled' : 'background',
      name: `a real timer of ${delay} ms`,
      chain,
      // Node rounds its times down to a whole millisecond.
      dueIn: at + delay - 1 - nodeTimerTime(),
      handle: timer,
      identity: this.start,
    };
  }

  private isEarlyInChain(): boolean {
    if (this.placeAmongUnrefd === undefined) {
      this.placeAmongUnrefd = this.chain.unrefdTimers;
      this.chain.unrefdTimers++;
    }
    return this.placeAmongUnrefd < MOST_UNREFD_TIMERS;
  }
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

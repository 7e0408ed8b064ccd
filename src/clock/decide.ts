// The right half of the table in docs/fake-timers.md: what the fake clock does next. Pure.
import { wakesAt, type Demand, type Moment } from './demand';
import type { ProcessState } from './process-state';

/** All that one step of the fake clock depends on. Times are in fake ms from now. */
export interface Facts {
  readonly process: ProcessState;
  /** To the next fake timer, or `Infinity`. */
  readonly fakeTimerIn: number;
  /** To the next real timer that holds the clock, or `Infinity`. */
  readonly realTimerIn: number;
  /** False once a chain of 0 ms fake timers has run too many at this instant. */
  readonly mayRunDueTimer: boolean;
  /** The test is in the middle of an async advance of its own. */
  readonly isTestAdvancing: boolean;
  /** The waits have made their last attempt before the coming jump. */
  readonly hasTriedBeforeJump: boolean;
  readonly waits: readonly Demand[];
}

export type Action =
  | { readonly kind: 'runDueTimer' }
  | { readonly kind: 'wake'; readonly moment: Moment }
  | { readonly kind: 'standStill' }
  | { readonly kind: 'followRealTime'; readonly atMost: number }
  | { readonly kind: 'jump'; readonly atMost: number };

/** The first rule that holds decides. */
export function decide(facts: Facts): Action {
  const { process, waits } = facts;
  const isHeld = facts.isTestAdvancing || waits.some((wait) => wait.holdsClock);

  // Timers that are due together all run before a wait makes an attempt.
  if (facts.fakeTimerIn === 0 && facts.mayRunDueTimer && !isHeld) return { kind: 'runDueTimer' };

  const moment = process === 'running' ? 'running' : 'stopped';
  if (waits.some((wait) => wakesAt(wait, moment))) return { kind: 'wake', moment };

  if (isHeld) return { kind: 'standStill' };

  const following = least(waits, (wait) => wait.maxMove.following);
  if (waits.some((wait) => wait.keepsRealPace))
    return { kind: 'followRealTime', atMost: following };

  // The table's rows: running; owed a result, or listening; quiet.
  if (process === 'running') return { kind: 'standStill' };

  const jump = process === 'owed' ? 0 : allowedJump(facts);
  if (jump === 0) return { kind: 'followRealTime', atMost: Math.min(following, facts.realTimerIn) };

  // Only once, or attempts that do I/O of their own would keep the clock from ever jumping.
  if (!facts.hasTriedBeforeJump && waits.some((wait) => wakesAt(wait, 'beforeJump'))) {
    return { kind: 'wake', moment: 'beforeJump' };
  }
  return { kind: 'jump', atMost: jump };
}

function allowedJump({ process, fakeTimerIn, waits }: Facts): number {
  const timeLeft = least(waits, (wait) => wait.timeLeft);
  const isTimerInTime = fakeTimerIn < Infinity && fakeTimerIn <= timeLeft;
  // With no timer to go to, only something real can make a wait pass.
  const isWorthListening = process === 'listening' || !isTimerInTime;
  if (isWorthListening && waits.some((wait) => wait.isListening)) return 0;
  if (isTimerInTime) return least(waits, (wait) => wait.maxMove.toTimer);
  // With neither a timer nor a deadline ahead, a jump would have no end.
  return timeLeft === Infinity ? 0 : least(waits, (wait) => wait.maxMove.withoutTimer);
}

export function least<T>(items: readonly T[], measure: (item: T) => number): number {
  return items.reduce((lowest, item) => Math.min(lowest, measure(item)), Infinity);
}

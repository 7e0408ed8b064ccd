// What the fake clock, or the skipping of sleeps, does next. Pure.
// docs/fake-timers.md has the same rules in words.
import { wakesAt, type Needs, type Moment } from './needs';
import type { Status } from '../../host/pending/status';

/** All that one step of the fake clock depends on. Times are in fake ms from now. */
export interface Facts {
  readonly process: Status;
  /** In real ms: the shortest silence of any work that may push something. */
  readonly silentFor: number;
  /** To the next fake timer, or `Infinity`. */
  readonly fakeTimerIn: number;
  /** To the next real timer that is pending, or `Infinity`. */
  readonly realTimerIn: number;
  /** False once a chain of 0 ms fake timers has run too many at this instant. */
  readonly mayRunDueTimer: boolean;
  /** The test is in the middle of an async advance of its own. */
  readonly isTestAdvancing: boolean;
  /** The waits have made their last attempt before the coming jump. */
  readonly hasTriedBeforeJump: boolean;
  readonly waits: readonly Needs[];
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
  const isHeld = facts.isTestAdvancing || waits.some((wait) => wait.mode === 'hold');
  const isFlushing = waits.some((wait) => wait.mode === 'flush');

  // Timers that are due together all run before a wait makes an attempt.
  const mayRun = !isHeld && (facts.mayRunDueTimer || isFlushing);
  if (facts.fakeTimerIn === 0 && mayRun) return { kind: 'runDueTimer' };

  const moment = process === 'running' ? 'running' : 'stopped';
  if (waits.some((wait) => wakesAt(wait, moment))) return { kind: 'wake', moment };

  if (isHeld || waits.some((wait) => wait.mode !== 'move')) return { kind: 'standStill' };

  const following = least(waits, (wait) => wait.maxMove.following);
  if (waits.some((wait) => wait.keepsRealPace))
    return { kind: 'followRealTime', atMost: following };

  if (process === 'running') return { kind: 'standStill' };

  const jump = process === 'pending' ? 0 : allowedJump(facts);
  if (jump === 0) return { kind: 'followRealTime', atMost: Math.min(following, facts.realTimerIn) };

  // Only once, or attempts that do I/O of their own would keep the clock from ever jumping.
  if (!facts.hasTriedBeforeJump && waits.some((wait) => wakesAt(wait, 'beforeJump'))) {
    return { kind: 'wake', moment: 'beforeJump' };
  }
  return { kind: 'jump', atMost: jump };
}

function allowedJump({ process, silentFor, fakeTimerIn, waits }: Facts): number {
  const timeLeft = least(waits, (wait) => wait.timeLeft);
  const timerIn = Math.min(
    fakeTimerIn,
    least(waits, (wait) => (wait.endsOnTime ? wait.timeLeft : Infinity)),
  );
  const isTimerInTime = timerIn < Infinity && timerIn <= timeLeft;
  // With no timer to go to, only something real can make a wait pass.
  const isWorthListening = (wait: Needs): boolean =>
    !isTimerInTime || (process === 'listening' && silentFor < wait.listensUpToSilence);
  if (waits.some((wait) => wait.isListening && isWorthListening(wait))) return 0;
  if (isTimerInTime) return least(waits, (wait) => wait.maxMove.toTimer);
  // With neither a timer ahead nor a deadline to reach, a jump would serve nothing.
  if (timerIn === Infinity && !waits.some((wait) => wait.needsDeadline)) return 0;
  return least(waits, (wait) => wait.maxMove.withoutTimer);
}

export function least<T>(items: readonly T[], measure: (item: T) => number): number {
  return items.reduce((lowest, item) => Math.min(lowest, measure(item)), Infinity);
}

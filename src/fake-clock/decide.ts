// What the fake clock does next. Pure.
// docs/fake-timers.md has the same rules in words.
import type { FakeMs, WallMs } from '../core';
import type { Status } from '../work/status';
import { aimOf, least } from './horizon';
import { wakesAt, type Needs, type Moment } from './needs';

/** All that one step of the fake clock depends on. */
export interface Facts {
  readonly process: Status;
  /** The shortest silence of any work that may push something. */
  readonly silentFor: WallMs;
  /** To the next fake timer, or `Infinity`. */
  readonly fakeTimerIn: FakeMs;
  /** To the next real timer that is pending, or `Infinity`. */
  readonly realTimerIn: FakeMs;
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
  | { readonly kind: 'followWallTime'; readonly atMost: FakeMs }
  | { readonly kind: 'jump'; readonly atMost: FakeMs };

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
    return { kind: 'followWallTime', atMost: following };

  if (process === 'running') return { kind: 'standStill' };

  const jump = process === 'pending' ? 0 : allowedJump(facts);
  if (jump === 0) return { kind: 'followWallTime', atMost: Math.min(following, facts.realTimerIn) };

  // Only once, or attempts that do I/O of their own would keep the clock from ever jumping.
  if (!facts.hasTriedBeforeJump && waits.some((wait) => wakesAt(wait, 'beforeJump'))) {
    return { kind: 'wake', moment: 'beforeJump' };
  }
  return { kind: 'jump', atMost: jump };
}

function allowedJump({ process, silentFor, fakeTimerIn, waits }: Facts): FakeMs {
  const isListenedTo = (wait: Needs): boolean =>
    wait.isListening && silentFor < wait.listensUpToSilence;
  const aim = aimOf(fakeTimerIn, waits);
  if (aim === 'none' || (process === 'listening' && waits.some(isListenedTo))) return 0;
  return least(waits, ({ maxMove }) => (aim === 'timer' ? maxMove.toTimer : maxMove.withoutTimer));
}

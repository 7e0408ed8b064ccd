// The one rule for a skip: how far process time may go, or what keeps it real. Pure.
// docs/skip-sleeps.md has the same in words.
import type { ProcessMs, WallMs } from '../core';
import { aimOf, type Horizon } from '../fake-clock/horizon';
import { listOf, OwnMath } from '../node/realm';
import { hasOwnClock, type Work } from '../work/resources/work';
import { isAtLeast, LEAST_PATIENCE_MS, PATIENCE_TO_SKIP, patienceUpTo } from '../work/status';
import { statusOf, type Patience } from '../work/status';

export const RECENT_WRITE = 'a file that was just written';

export interface Facts {
  readonly isRealTimeAsked: boolean;
  readonly hasFakeTimers: boolean;
  /** Whether the last resort is on, which skips past whatever has long been silent. */
  readonly isLastResort: boolean;
  /** `realTimeout`: for how long silent work is listened to. With 0, a silent connection holds nothing. */
  readonly listeningTime: WallMs;
  /** Without timeouts and intervals. */
  readonly work: readonly Work[];
  /** Set if a callback ran in the latest turn: for how long such turns have followed each other. */
  readonly callbacksFor: WallMs | undefined;
  /** The names of V8's own tasks. */
  readonly engineWork: readonly string[];
  /** The names of what goes by wall time, but gives no work. */
  readonly otherClocks: readonly string[];
  readonly isWriteRecent: boolean;
  /** To the next timer of any kind. It is 0 while one is about to run. */
  readonly nextTimerIn: ProcessMs;
  /** To the next that is worth skipping to. */
  readonly nextTargetIn: ProcessMs;
  /** Whether the next is of 0 ms, and would take twenty of the wall's at the present pace. */
  readonly isSlowZeroMsNext: boolean;
  readonly waits: readonly { horizon: Horizon | undefined; keepsRealPace: boolean }[];
}

export interface Verdict {
  readonly action:
    /** Time may jump by `ms`. */
    | 'skip'
    /** It could, but for `holders`. */
    | 'withhold'
    /** Nothing is going on, and a wait gives something real the time to come. */
    | 'listen'
    /** Work is under way, which may well end at once. */
    | 'await'
    | 'stay';
  readonly ms: ProcessMs;
  /** The names of what keeps time real. For a skip, they are what the last resort goes past. */
  readonly holders: readonly string[];
}

/** The first rule that holds decides. */
export function decideSkip(facts: Facts): Verdict {
  const stay = (action: Verdict['action'], holders: readonly string[]): Verdict => ({
    action,
    ms: 0,
    holders,
  });
  if (facts.isRealTimeAsked) return stay('stay', listOf('keepRealTime()'));
  if (facts.hasFakeTimers) return stay('stay', listOf('fake timers'));
  if (isBusy(facts)) return stay('await', onWallTime(facts));

  const holders = holdersOf(facts);
  const aim = aimOfWaits(facts);
  if (aim === 'none' && holders.length === 0) return stay('listen', onWallTime(facts));
  if (aim === 'none' || aim === 'standStill' || facts.nextTimerIn === Infinity) {
    return stay('stay', onWallTime(facts));
  }
  if (holders.length > 0 && !facts.isLastResort) return stay('withhold', holders);
  return { action: 'skip', ms: facts.nextTimerIn, holders };
}

/** Whether a slow pace would do harm: something else sees the time pass, or nothing is being skipped. */
export function needsWallPace(facts: Facts): boolean {
  const { work, waits } = facts;
  if (facts.isRealTimeAsked || facts.isLastResort) return true;
  if (waits.some((wait) => wait.keepsRealPace)) return true;
  if (facts.hasFakeTimers && (waits.length > 0 || facts.nextTargetIn < Infinity)) return true;
  return (
    facts.otherClocks.length > 0 || connections(facts).length > 0 || work.some(isAwaitedElsewhere)
  );
}

/** The names of all that a skip leaves behind, also where `realTimeout: 0` lets it go. */
export function onWallTime({ work, otherClocks }: Facts): string[] {
  return namesOf(work.filter(hasOwnClock)).concat(otherClocks);
}

/** Even the last resort waits for as long as this. */
export function shortPatience(listeningTime: WallMs): Patience {
  return patienceUpTo(OwnMath.max(listeningTime, LEAST_PATIENCE_MS));
}

function isBusy({ work, callbacksFor, listeningTime, nextTimerIn }: Facts): boolean {
  const patience = shortPatience(listeningTime);
  const isActive = (piece: Work): boolean => {
    const status = statusOf(piece, patience);
    if (status !== 'listening' || piece.kind === 'timer') return status !== 'idle';
    return piece.silentFor < listeningTime;
  };
  const isRunning = callbacksFor !== undefined && callbacksFor < patience.chain.running;
  return nextTimerIn === 0 || isRunning || work.some(isActive);
}

/** Whatever a skip would leave behind, for as long as it is there. */
function holdersOf(facts: Facts): string[] {
  const pending = namesOf(facts.work.filter(isPending)).concat(facts.engineWork);
  if (pending.length === 0 && facts.callbacksFor !== undefined)
    pending.push('a chain of callbacks');
  const holders = pending.concat(namesOf(connections(facts)), facts.otherClocks);
  return holders.length === 0 && facts.isWriteRecent ? listOf(RECENT_WRITE) : holders;
}

function aimOfWaits(facts: Facts): ReturnType<typeof aimOf> | 'standStill' {
  // No wait holds a 0 ms timer back, so none may make it slow.
  if (facts.isSlowZeroMsNext) return 'timer';
  const horizons = facts.waits.flatMap(({ horizon }) => horizon ?? []);
  if (horizons.length < facts.waits.length) return 'standStill';
  if (facts.waits.some((wait) => wait.keepsRealPace)) return 'none';
  if (horizons.length === 0 && facts.nextTargetIn === Infinity) return 'standStill';
  return aimOf(facts.nextTargetIn, horizons);
}

function connections({ work, listeningTime }: Facts): Work[] {
  return work.filter((piece) => listeningTime > 0 && hasOwnClock(piece));
}

export function isPending(work: Work): boolean {
  return isAtLeast(statusOf(work, PATIENCE_TO_SKIP), 'pending');
}

/** An addon's request that has long been silent may be a listener, which is there for good. */
function isAwaitedElsewhere(work: Work): boolean {
  if (work.kind === 'timer' || !isPending(work)) return false;
  return work.hasOwnClock || (work.kind === 'guessed' && work.silentFor >= LEAST_PATIENCE_MS);
}

function namesOf(work: readonly Work[]): string[] {
  return work.map(({ name }) => name);
}

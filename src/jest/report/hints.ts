// What may explain a failure. Each hint names only options that its wait has.
import type { Defeat } from '../../core';
import { findInstalledTimers } from '../../fake-clock/adapters/installed';
import { hasOwnClock, isTimed, type Work } from '../../work/resources/work';
import { awaitable, list, nameOf } from './pending';
import type { Situation, Timing } from './situation';

export function asHints(texts: (string | undefined)[]): string[] {
  return texts.flatMap((text) => (text ? [`Hint: ${text}`] : []));
}

/** Those of a wait that retries. */
export function hints(situation: Situation, defeat: Defeat): string[] {
  const onTimeout = [unsettledHint, unstableHint, fakeTimerHint, pendingHint];
  const all = [otherClockHint, ...(defeat === 'timeout' ? onTimeout : []), skippedHint];
  return asHints(all.map((hint) => hint(situation)));
}

/** Those that are about the fake clock's jumps. */
export function jumpHints(timing: Timing): string[] {
  return asHints([otherClockHint(timing), skippedHint(timing)]);
}

/** For a wait that Jest's timeout has cut short. */
export function tooLongHint({ settings }: Timing): string {
  const { option, ms } = settings.remedies?.length ?? { option: 'timeout', ms: settings.timeout };
  return `Hint: its ${option} is ${ms} ms. Lower that, or raise the test's timeout.`;
}

function raiseTimeout({ settings }: Timing): string {
  return `raise ${settings.remedies?.timeout ?? 'timeout'}`;
}

function unsettledHint({ progress }: Situation): string | undefined {
  if (!progress.inFlight) return undefined;
  if (progress.isCutShort) {
    return `the time ran out during attempt ${progress.attempts}, which had yet to take as long as an earlier one.`;
  }
  return `attempt ${progress.attempts} had not settled. Attempts never overlap, so one that hangs blocks the rest.`;
}

function unstableHint({ settings, clock, progress }: Situation): string | undefined {
  if (progress.passingSince === undefined || progress.inFlight) return undefined;
  const held = Math.round(clock.elapsed() - progress.passingSince);
  return `the callback was passing at the end, but only for ${held} of the ${settings.stableFor} ms asked for.`;
}

function fakeTimerHint(timing: Timing): string | undefined {
  const next = findInstalledTimers()?.open()?.next();
  if (!next) return undefined;
  if (!timing.settings.advanceTimers) return 'a fake timer is pending, but advanceTimers is false.';
  return `a fake timer is still pending, due ${next.dueIn} ms later. To reach it, ${raiseTimeout(timing)}.`;
}

function pendingHint(timing: Timing): string | undefined {
  const work = timing.clock.deadline.awaitedWork();
  const names = list(work.map(nameOf));
  return (
    names &&
    `the wait gave up ahead of ${names}. To wait longer, ${raiseTimeout(timing)}.${orMove(work)}`
  );
}

function skippedHint(timing: Timing): string | undefined {
  const work = timing.clock.jumpLog.skipped();
  const names = list(work.map(({ name }) => name));
  return (
    names &&
    `the fake clock skipped ahead of ${names}. To wait longer, ${morePatience(timing)}.${orMove(work)}`
  );
}

const MOVE_REAL_TIMERS = "To move real timers with the fake ones, pass advanceTimers: 'all'.";

function orMove(work: readonly Work[]): string {
  return work.some(isTimed) ? ` ${MOVE_REAL_TIMERS}` : '';
}

/** For an action that has not settled on a fake clock, where no jump may have shown the cause. */
export function realTimerHint({ clock, settings }: Timing): string[] {
  const isSuspect = clock.isFake() && settings.advanceTimers === true;
  const names = isSuspect && list(awaitable().filter(isTimed).map(nameOf));
  return asHints([
    names ? `the fake clock does not move ${names}. ${MOVE_REAL_TIMERS}` : undefined,
  ]);
}

/** Real work is waited for as long as the lower of two options allows. */
function morePatience(timing: Timing): string {
  const { timeout, realTimeout, remedies } = timing.settings;
  if (realTimeout > timeout) return raiseTimeout(timing);
  return remedies?.lacksRealTimeout ? "pass advanceTimers: 'realTime'" : 'raise realTimeout';
}

function otherClockHint({ clock }: Timing): string | undefined {
  const work = clock.jumpLog.leftBehind();
  // A client's many timers are not to crowd its connection out of the list.
  const names = list([...work.filter(hasOwnClock), ...work].map(({ name }) => name));
  const value = work.every(isTimed) ? 'all' : 'realTime';
  return (
    names &&
    `the fake clock jumped, but ${names} kept the real pace. To keep them in step, pass advanceTimers: '${value}'.`
  );
}

import { findInstalledTimers } from '../../clock/adapters/installed';
import type { WaitClock } from '../../clock/wait-clock';
import type { Defeat, Progress, Settings } from '../../core';
import { activity } from '../../host/pending/activity';
import type { History } from './history';

const MOST_NAMES = 3;

/** How the user of one kind of wait can change each of its limits. */
export interface Remedies {
  /** The option that says how long the wait may take, and its value. */
  length?: { option: string; ms: number };
  /** The name of the option behind `timeout`. */
  timeout?: string;
  /** Set if it has no option `realTimeout`. */
  lacksRealTimeout?: boolean;
  /** Set if it is meant for fake timers. */
  needsFakeTimers?: boolean;
}

/** What is known of a wait at the moment it fails. */
export interface Situation {
  settings: Settings & { isOneOff?: boolean; remedies?: Remedies };
  clock: WaitClock;
  progress: Progress;
  history: History;
}

export function countAttempts(attempts: number): string {
  return attempts === 1 ? '1 attempt' : `${attempts} attempts`;
}

/** How long the wait took, and its failures. */
export function summary({ settings, clock, progress, history }: Situation): string[] {
  const real = Math.round(clock.realElapsed());
  const time = clock.wasFake
    ? `${Math.round(clock.elapsed())} ms on the fake clock (${real} ms of real time)`
    : `${real} ms on the real clock`;
  if (settings.isOneOff) return [`Waited ${time}.`];
  const failures = history.lines();
  const end = failures.length > 0 ? ':' : '.';
  return [`Waited ${time} and made ${countAttempts(progress.attempts)}${end}`, ...failures];
}

/** What may explain the failure. */
export function hints(situation: Situation, defeat: Defeat): string[] {
  // The error of a one-off wait says what is pending.
  const onTimeout = situation.settings.isOneOff
    ? [realTimersHint]
    : [unsettledHint, unstableHint, fakeTimerHint, pendingHint];
  return give([otherClockHint, ...(defeat === 'timeout' ? onTimeout : []), skippedHint], situation);
}

/** The same for a wait that Jest's timeout has cut short. */
export function interruptionHints(situation: Situation): string[] {
  if (!situation.settings.isOneOff) return give([tooLongHint], situation);
  return [stillPending(namePending()), ...give([realTimersHint], situation)];
}

function give(hints: ((situation: Situation) => string | undefined)[], to: Situation): string[] {
  return hints.map((hint) => hint(to)).flatMap((text) => (text ? [`Hint: ${text}`] : []));
}

function timeoutOption({ settings }: Situation): string {
  return settings.remedies?.timeout ?? 'timeout';
}

function tooLongHint({ settings }: Situation): string {
  const { option, ms } = settings.remedies?.length ?? { option: 'timeout', ms: settings.timeout };
  return `its ${option} is ${ms} ms. Lower that, or raise the test's timeout.`;
}

function realTimersHint({ settings, clock }: Situation): string | undefined {
  if (!settings.remedies?.needsFakeTimers || clock.wasFake) return undefined;
  if (!settings.advanceTimers) return 'advanceTimers is false, so no time was skipped.';
  return 'fake timers are off, so no time was skipped. Call jest.useFakeTimers() before the timers are set.';
}

/** All that may yet call back: the next fake timer, and real work. */
export function namePending(): string[] {
  const next = findInstalledTimers()?.open()?.next();
  const work = activity.read().filter(({ state }) => state !== 'idle');
  return [
    ...(next ? [`a fake timer due in ${next.dueIn} ms`] : []),
    ...work.map(({ name }) => name),
  ];
}

export function stillPending(names: string[]): string {
  return names.length > 0 ? `Still pending: ${list(names)}.` : 'No timer or I/O is pending.';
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

function fakeTimerHint(situation: Situation): string | undefined {
  const next = findInstalledTimers()?.open()?.next();
  if (!next) return undefined;
  if (!situation.settings.advanceTimers)
    return 'a fake timer is pending, but advanceTimers is false.';
  return `a fake timer is still pending, due ${next.dueIn} ms later. To reach it, raise ${timeoutOption(situation)}.`;
}

function pendingHint(situation: Situation): string | undefined {
  const names = list(situation.clock.pending());
  return (
    names &&
    `the wait gave up ahead of ${names}. To wait longer, raise ${timeoutOption(situation)}.`
  );
}

function skippedHint(situation: Situation): string | undefined {
  const names = list(situation.clock.jumpLog.skipped);
  return names && `the fake clock skipped ahead of ${names}. ${howToWaitLonger(situation)}`;
}

/** Real work is waited for as long as the lower of two options allows. */
function howToWaitLonger(situation: Situation): string {
  const { timeout, realTimeout, remedies } = situation.settings;
  if (realTimeout > timeout) return `To wait longer, raise ${timeoutOption(situation)}.`;
  if (remedies?.lacksRealTimeout) return "To wait longer, pass advanceTimers: 'realTime'.";
  return 'To wait longer, raise realTimeout.';
}

function otherClockHint({ clock }: Situation): string | undefined {
  const names = list(clock.jumpLog.leftBehind());
  return (
    names &&
    `the fake clock jumped, but ${names} kept the real pace. To keep them in step, pass advanceTimers: 'realTime'.`
  );
}

function list(names: Iterable<string>): string {
  const distinct = [...new Set(names)];
  const more = distinct.length - MOST_NAMES;
  return [...distinct.slice(0, MOST_NAMES), ...(more > 0 ? [`${more} more`] : [])].join(' and ');
}

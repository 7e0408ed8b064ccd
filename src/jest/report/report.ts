import { findInstalledTimers } from '../../clock/installed-timers';
import type { WaitClock } from '../../clock/wait-clock';
import type { Defeat, Progress, Settings } from '../../core';
import { activity } from '../../host/activity';
import type { History } from './history';

const MOST_NAMES = 3;

/** What is known of a wait at the moment it fails. */
export interface Situation {
  settings: Settings & { isOneOff?: boolean };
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
  const onTimeout = [unsettledHint, unstableHint, fakeTimerHint, pendingHint];
  // The error of a one-off wait says what is pending.
  const hasTimedOut = defeat === 'timeout' && !situation.settings.isOneOff;
  return [otherClockHint, ...(hasTimedOut ? onTimeout : []), skippedHint]
    .map((hint) => hint(situation))
    .flatMap((text) => (text ? [`Hint: ${text}`] : []));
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
  return `attempt ${progress.attempts} had not settled. Attempts never overlap, so one that hangs blocks the rest.`;
}

function unstableHint({ settings, clock, progress }: Situation): string | undefined {
  if (progress.passingSince === undefined || progress.inFlight) return undefined;
  const held = Math.round(clock.elapsed() - progress.passingSince);
  return `the callback was passing at the end, but only for ${held} of the ${settings.stableFor} ms asked for.`;
}

function fakeTimerHint({ settings }: Situation): string | undefined {
  const next = findInstalledTimers()?.open()?.next();
  if (!next) return undefined;
  if (!settings.advanceTimers) return 'a fake timer is pending, but advanceTimers is false.';
  return `a fake timer is still pending, due ${next.dueIn} ms later. To reach it, raise timeout.`;
}

function pendingHint({ clock }: Situation): string | undefined {
  const names = list(clock.pending());
  return names && `the wait gave up ahead of ${names}. To wait longer, raise timeout.`;
}

function skippedHint({ clock }: Situation): string | undefined {
  const names = list(clock.jumpLog.skipped);
  return names && `the fake clock skipped ahead of ${names}. To wait longer, raise realTimeout.`;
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

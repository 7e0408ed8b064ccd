import type { Progress, Settings } from '../../core';
import { findInstalledTimers } from '../clock/installed-timers';
import { realIoInFlight } from '../clock/real-io';
import type { WaitClock } from '../clock/wait-clock';
import type { History } from './history';

/** What is known of a wait at the moment it fails. */
export interface Situation {
  settings: Settings;
  clock: WaitClock;
  progress: Progress;
  history: History;
}

export function countAttempts(attempts: number): string {
  return attempts === 1 ? '1 attempt' : `${attempts} attempts`;
}

/** How long the wait took, and its failures. */
export function summary({ clock, progress, history }: Situation): string[] {
  const real = Math.round(clock.realElapsed());
  const time = clock.wasFake
    ? `${Math.round(clock.elapsed())} ms on the fake clock (${real} ms of real time)`
    : `${real} ms on the real clock`;
  const failures = history.lines();
  const end = failures.length > 0 ? ':' : '.';
  return [`Waited ${time} and made ${countAttempts(progress.attempts)}${end}`, ...failures];
}

/** What may explain why the time ran out. */
export function hints(situation: Situation): string[] {
  return [unsettledHint, unstableHint, fakeTimerHint, realIoHint]
    .map((hint) => hint(situation))
    .flatMap((text) => (text ? [`Hint: ${text}`] : []));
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
  const timers = findInstalledTimers()?.open();
  if (!timers || timers.nextIn() === Infinity) return undefined;
  if (!settings.advanceTimers) return 'a fake timer is pending, but advanceTimers is false.';
  const when = timers.knowsDueTimes ? `, due ${timers.nextIn()} ms later` : '';
  return `a fake timer is still pending${when}. To reach it, raise timeout.`;
}

function realIoHint({ settings, clock }: Situation): string | undefined {
  const hasSkipped = clock.wasFake && clock.realElapsed() > settings.realTimeout;
  if (!hasSkipped || !realIoInFlight()) return undefined;
  return 'real I/O is in flight. If the fake clock skipped ahead of a slow reply, raise realTimeout.';
}

import { skipping } from '../../clock/skipped-time';
import type { WaitClock } from '../../clock/wait-clock';
import type { Progress, Settings } from '../../core';
import type { Remedies } from './hints';
import type { History } from './history';

/** What is known of any wait at the moment it fails. */
export interface Timing {
  settings: Settings & { remedies?: Remedies };
  clock: WaitClock;
}

/** The same for one that retries. */
export interface Situation extends Timing {
  progress: Progress;
  history: History;
}

export function countAttempts(attempts: number): string {
  return attempts === 1 ? '1 attempt' : `${attempts} attempts`;
}

export function waited(clock: WaitClock): string {
  const [elapsed, real] = [clock.elapsed(), clock.wallElapsed()].map(Math.round);
  if (clock.wasFake) return `Waited ${elapsed} ms on the fake clock (${real} ms of real time)`;
  return skipping.isOn
    ? `Waited ${elapsed} ms with skip-sleeps (${real} ms of real time)`
    : `Waited ${real} ms on the real clock`;
}

/** How long the wait took, and its failures. */
export function summary({ clock, progress, history }: Situation): string[] {
  const failures = history.lines();
  const end = failures.length > 0 ? ':' : '.';
  return [`${waited(clock)} and made ${countAttempts(progress.attempts)}${end}`, ...failures];
}

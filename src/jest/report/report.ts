import { skipping } from '../../clock/skipping';
import type { WaitClock } from '../../clock/wait-clock';
import type { Situation } from './situation';

export function countAttempts(attempts: number): string {
  return attempts === 1 ? '1 attempt' : `${attempts} attempts`;
}

export function waited(clock: WaitClock): string {
  const [elapsed, real] = [clock.elapsed(), clock.wallElapsed()].map(Math.round);
  if (clock.wasFake) return `Waited ${elapsed} ms on the fake clock (${real} ms of real time)`;
  return skipping.line
    ? `Waited ${elapsed} ms with ${skipping.line} (${real} ms of real time)`
    : `Waited ${real} ms on the real clock`;
}

/** How long the wait took, and its failures. */
export function summary({ clock, progress, history }: Situation): string[] {
  const failures = history.lines();
  const end = failures.length > 0 ? ':' : '.';
  return [`${waited(clock)} and made ${countAttempts(progress.attempts)}${end}`, ...failures];
}

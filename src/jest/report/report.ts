import { lineSlot } from '../../clock/setup-line';
import type { WaitClock } from '../../clock/wait-clock';
import type { Situation } from './situation';

export function countAttempts(attempts: number): string {
  return attempts === 1 ? '1 attempt' : `${attempts} attempts`;
}

export function waited(clock: WaitClock): string {
  const [elapsed, wall] = [clock.elapsed(), clock.wallElapsed()].map(Math.round);
  if (clock.wasFake) return `Waited ${elapsed} ms on the fake clock (${wall} ms of real time)`;
  return lineSlot.line
    ? `Waited ${elapsed} ms with ${lineSlot.line.name} (${wall} ms of real time)`
    : `Waited ${wall} ms on the real clock`;
}

/** How long the wait took, and its failures. */
export function summary({ clock, progress, history }: Situation): string[] {
  const failures = history.lines();
  const end = failures.length > 0 ? ':' : '.';
  return [`${waited(clock)} and made ${countAttempts(progress.attempts)}${end}`, ...failures];
}

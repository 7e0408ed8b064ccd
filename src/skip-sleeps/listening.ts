// When the process is quiet by the rule of `fastForward(ms)`, which lets go of what has long been silent.
import { LEAST_PATIENCE_MS, patienceUpTo, statusOf, type Patience } from '../host/pending/status';
import type { Work } from '../host/pending/work';
import { defaults } from '../jest/defaults';

/** Anyone may assign to the defaults. A wait reports a bad value, and here it counts as unset. */
export function listeningTime(): number {
  const ms = Number(defaults.realTimeout);
  return ms >= 0 ? ms : LEAST_PATIENCE_MS;
}

export function patience(): Patience {
  return patienceUpTo(Math.max(listeningTime(), LEAST_PATIENCE_MS));
}

export function hasLongBeenSilent(work: Work): boolean {
  if (work.kind === 'timer') return false;
  return statusOf(work, patience()) === 'listening' && work.silentFor >= listeningTime();
}

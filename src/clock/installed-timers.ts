import type { InstalledTimers } from './fake-timers';
import { findLegacyTimers } from './legacy-timers';
import { findModernTimers } from './modern-timers';

/** The fake timers that are installed at this moment, if any. */
export function findInstalledTimers(): InstalledTimers | undefined {
  return findModernTimers() ?? findLegacyTimers();
}

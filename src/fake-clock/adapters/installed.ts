import type { InstalledTimers } from './adapter';
import { findLegacyTimers } from './legacy';
import { findModernTimers } from './modern';

/** The fake timers that are installed at this moment, if any. */
export function findInstalledTimers(): InstalledTimers | undefined {
  return findModernTimers() ?? findLegacyTimers();
}

// What a report and its hints are written from.
import type { WaitClock } from '../../clock/wait-clock';
import type { Progress, Settings } from '../../core';
import type { History } from './history';

/** How the user of one kind of wait can change each of its limits. */
export interface Remedies {
  /** The option that says how long the wait may take, and its value. */
  length?: { option: string; ms: number };
  /** The name of the option behind `timeout`. */
  timeout?: string;
  /** Set if it has no option `realTimeout`. */
  lacksRealTimeout?: boolean;
}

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

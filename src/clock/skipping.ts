// What waits and `jest-wait-for/skip-sleeps` know of each other.
import { ignore } from '../core';
import { shared } from '../host/shared';
import type { Needs } from './advance/needs';

/** A wait, as the skipping of sleeps sees it. */
export interface SkippableWait {
  needs(): Needs;
  /** Makes the real time that has passed at a slow pace count in full towards its timeout. */
  countRealTime(): void;
}

/** Asked when a limit on real time is up. Gives the real ms that are granted on top, if any. */
export type Extension = () => number;

interface Skipping {
  /** The name of the setup line that is at work, if one is. */
  line?: string;
  readonly waits: Set<SkippableWait>;
  /** Is told when there may be something new to skip. */
  onChange(): void;
  /** Is told when a limit on real time begins. */
  onLimit?(isOver: () => boolean): Extension;
}

export const skipping = shared<Skipping>('skippingOfSleeps', () => ({
  waits: new Set(),
  onChange: ignore,
}));

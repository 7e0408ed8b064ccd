// What the reporter listens to. Without it no listener is set, and nothing is worked out for one.
import type { ProcessMs, WallMs } from '../core';
import { shared } from '../node/shared';

export interface PassedWait {
  /** The ms that it took. On a fake clock that is wall time, as fake time is the same in each run. */
  readonly ms: number;
  readonly timeout: number;
  /** Unset for a wait that makes none. */
  readonly attempts: number | undefined;
  readonly callSite: Error;
}

/** It may be of an earlier release, which lacks the optional methods. */
export interface RunListener {
  onWaitPassed(wait: PassedWait): void;
  /** A wait that has to hold for a time has passed, on a fake clock that jumped beside these. */
  onHeldAcrossJumps?(past: readonly string[], callSite: Error): void;
  /** `past` names what could not be moved. */
  onSkip(ms: ProcessMs, past: readonly string[]): void;
  /** The last resort has extended a test's timeout. */
  onTimeGivenBack?(ms: WallMs): void;
  /** For this long, `holders` kept anything from being skipped. */
  onHeld(ms: WallMs, holders: readonly string[]): void;
}

export const runEvents = shared('runEvents', (): { listener?: RunListener } => ({}));

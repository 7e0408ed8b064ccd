// What the reporter listens to. Without it no listener is set, and nothing is worked out for one.
import { shared } from '../host/shared';

export interface PassedWait {
  /** The ms that it took. On a fake clock that is real time, as fake time is the same in each run. */
  readonly ms: number;
  readonly timeout: number;
  /** Unset for a wait that makes none. */
  readonly attempts: number | undefined;
  readonly callSite: Error;
}

export interface RunListener {
  onWaitPassed(wait: PassedWait): void;
  /** `past` names what could not be moved. */
  onSkip(ms: number, past: readonly string[]): void;
  /** For these real ms, `holders` kept anything from being skipped. */
  onHeld(ms: number, holders: readonly string[]): void;
}

export const runEvents = shared('runEvents', (): { listener?: RunListener } => ({}));

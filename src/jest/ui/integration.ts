import type { Cancel } from '../../core';
import { shared } from '../../node/shared';

/** What the UI libraries need around one wait. Unless it times out, such a wait also settles. */
export interface Integration {
  /** `signal` aborts if the wait is stopped. */
  aroundWait(run: () => Promise<unknown>, signal: AbortSignal): Promise<unknown>;
  aroundAttempt<T>(attempt: () => T): T;
  /** Surrounds each move of a fake clock. Its result is awaited. */
  aroundMove: (move: () => void) => unknown;
  /** Is told when the wait joins a fake clock, and gives what to call when it leaves. */
  onFakeClock: () => Cancel;
  /** Calls back once no render is under way. Asked only where 0 ms timers have not run out. */
  whenRendered?: (done: () => void) => Cancel;
  /** Brings the view up to date, once the wait has settled. */
  onSettled(): void;
  /** More lines for the report of a failure. */
  notes(error: Error): string[];
}

/** Ends a wait with an error that is no attempt's, such as one from a render. */
export type Fail = (error: unknown) => void;

/** Where `jest-wait-for/testing-library` leaves its integration for the waits to find. */
export const integrationSlot = shared(
  'uiIntegration',
  (): { create?: (fail: Fail) => Integration } => ({}),
);

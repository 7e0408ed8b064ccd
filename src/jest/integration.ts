import { shared } from '../host/shared';

/** What a UI library needs around one wait. Such a wait also lets the process stop before it ends. */
export interface Integration {
  /** `signal` aborts if the wait is stopped. */
  aroundWait(run: () => Promise<unknown>, signal: AbortSignal): Promise<unknown>;
  aroundAttempt<T>(attempt: () => T): T;
  /** Surrounds each move of a fake clock, and the turn of the event loop after it. */
  aroundMove: (move: () => Promise<void>) => Promise<unknown>;
  /** More lines for the report of a failure. */
  notes(error: Error): string[];
}

/** Where `jest-wait-for/testing-library` leaves its integration for the waits to find. */
export const integrationSlot = shared('integration', (): { create?: () => Integration } => ({}));

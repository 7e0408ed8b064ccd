import { TimeoutError, isError, show, type Defeat, type Outcome } from '../../core';
import { countAttempts } from './report';
import type { Situation } from './situation';
import { pointAt } from './stack';

/** Chooses what a failed wait rejects with. `callSite` is the line that started the wait. */
export type Blame = (defeat: Defeat, situation: Situation, callSite: Error) => unknown;

function describe(failure: Outcome): string {
  if ('value' in failure) return `returned ${show(failure.value)}`;
  return isError(failure.error)
    ? 'threw an error'
    : `threw ${show(failure.error)}, which is not an Error`;
}

function reason({ progress: { lastFailure, passingSince }, settings }: Situation): string {
  if (lastFailure) return `the callback ${describe(lastFailure)}`;
  if (passingSince === undefined) return 'the callback never settled';
  return `the callback did not pass for ${settings.stableFor} ms on end`;
}

/** What the last failed attempt threw, if it threw. */
export function lastThrown({ progress }: Situation): { error: unknown } | undefined {
  return progress.lastFailure && 'error' in progress.lastFailure ? progress.lastFailure : undefined;
}

export function timeoutError(message: string, situation: Situation, callSite: Error): TimeoutError {
  const thrown = lastThrown(situation);
  return pointAt(callSite, new TimeoutError(message, thrown && { cause: thrown.error }));
}

/** Always a `TimeoutError`, unless the failure was one not to be retried. */
export const blameTimeout: Blame = (defeat, situation, callSite) => {
  const { settings, progress } = situation;
  if (defeat === 'final') {
    const thrown = lastThrown(situation);
    return thrown ? thrown.error : pointAt(callSite, new Error(`Failed: ${reason(situation)}.`));
  }
  const limit =
    defeat === 'maxAttempts'
      ? `Gave up after ${countAttempts(progress.attempts)}`
      : `Timed out in ${settings.timeout} ms`;
  return timeoutError(`${limit}: ${reason(situation)}.`, situation, callSite);
};

/** The last error itself, or a `TimeoutError` that says why there is none. */
export const blameLastError: Blame = (defeat, situation, callSite) => {
  const error = lastThrown(situation)?.error;
  return isError(error) ? error : blameTimeout(defeat, situation, callSite);
};

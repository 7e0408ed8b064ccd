import type { WaitClock } from '../clock/wait-clock';
import type { Settings, Steps } from '../core';
import type { Integration } from './ui/integration';

/** What a task is given to work with. */
export interface TaskContext {
  readonly clock: WaitClock;
  /** Aborts when the wait fails or is stopped. */
  readonly signal: AbortSignal;
  /** The line that started the wait. */
  readonly callSite: Error;
  readonly integration: Integration | undefined;
  /** Lets a UI library bring its view up to date. Once a task has passed, that is done for it. */
  settle(): Steps<void>;
  /** Closes the clock, and gives one whose time starts now. */
  restartClock(): WaitClock;
  /** Whether the wait has been stopped from outside, and so must leave nothing in Jest's state. */
  isAbandoned(): boolean;
}

/** An error, with the lines of its report. */
export interface Failure {
  readonly error: unknown;
  readonly report: string[];
  /** False if the error is the test's own, and was not to be retried. */
  readonly hasRunOut: boolean;
}

export type TaskEnding<T> = { value: T; hasSettled?: boolean } | Failure;

/** What one public wait does: retry a callback, await an action, or await an idle process. */
export interface Task<T> {
  /** With `failFast`, it is meant to take its time. */
  readonly settings: Settings & { failFast?: boolean };
  steps(context: TaskContext): Steps<TaskEnding<T>>;
  /** How things stand, for when Jest's timeout comes first. */
  explain(clock: WaitClock): { error?: unknown; report: string[] };
  /** How many it has made, if it retries a callback. */
  attempts?(): number;
  /** More lines for the report of a failure. */
  notes?(): string[];
}

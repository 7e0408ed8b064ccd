import type { SnapshotDraft } from './snapshot-draft';

/** The part of `expect.getState()` that matchers write to. */
export interface ExpectState {
  assertionCalls: number;
  numPassingAsserts: number;
  suppressedErrors: unknown[];
  /** Set by `expect.assertions`. */
  expectedAssertionsNumber?: number | null;
}

/** Stand-ins for the runner's state, seen only by the code that one attempt runs. */
export interface Layer {
  state: ExpectState;
  /** One for each snapshot state that the attempt has touched. */
  drafts: Map<object, SnapshotDraft>;
  /** The user's line, where this package calls the matcher on their behalf. */
  matcherSite: Error | undefined;
  /** Whether matchers are told of `-u`. */
  mayUpdate: boolean;
  parent: Layer | undefined;
  /** Unless it is in flight, code that merely inherits its context falls through to the parent. */
  status: 'inFlight' | 'settled' | 'abandoned';
}

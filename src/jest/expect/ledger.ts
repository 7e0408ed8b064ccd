import { isError, type Attempt, type Cancel, type Outcome } from '../../core';
import { pointAt } from '../report/stack';
import { overlay, type ExpectState, type Layer } from './overlay';
import { SnapshotDraft, type Verdict } from './snapshot-draft';

interface Entry {
  state: ExpectState;
  snapshots: SnapshotDraft | undefined;
  /** What the callback itself did, before any suppressed error was taken into account. */
  outcome: Outcome;
}

const UNRECORDED: Attempt = { run: (callback) => callback(), review: (outcome) => outcome };

/**
 * Keeps one wait's attempts out of Jest's bookkeeping, and enters only the last. Where Jest's
 * state is missing or unknown, it just runs them.
 */
export class Ledger {
  private release: Cancel | undefined = overlay?.hold();
  private last?: Entry;

  /** `matcherSite` is the user's line, where this package calls the matcher on their behalf. */
  constructor(private readonly matcherSite?: Error) {}

  /** A matcher that fails without throwing, as snapshots do, makes the attempt fail. */
  beginAttempt(): Attempt {
    if (!overlay || !this.release) return UNRECORDED;
    const outer = overlay.currentState().snapshotState;
    const snapshots = SnapshotDraft.over(outer, this.matcherSite);
    const state: ExpectState = {
      assertionCalls: 0,
      numPassingAsserts: 0,
      // Without a draft, snapshots cannot be retried, so their errors go to Jest.
      suppressedErrors: snapshots ? [] : overlay.currentState().suppressedErrors,
      snapshotState: snapshots?.view ?? outer,
    };
    const layer: Layer = { state, parent: overlay.currentLayer(), isInFlight: true };
    // An attempt that the wait abandons must not leak into the test either.
    const release = overlay.hold();
    return {
      run: (callback) => overlay!.run(layer, callback),
      review: (outcome) => {
        layer.isInFlight = false;
        release?.();
        this.last = { state, snapshots, outcome };
        if ('error' in outcome || !snapshots || state.suppressedErrors.length === 0) return outcome;
        const [error] = state.suppressedErrors;
        return {
          error: this.matcherSite && isError(error) ? pointAt(this.matcherSite, error) : error,
        };
      },
    };
  }

  /** Under `-u`, what the last attempt returned, if outdated snapshots were its only fault. */
  valueIfUpdated(): { value: unknown } | undefined {
    const { outcome, state, snapshots } = this.last ?? {};
    const updatable = snapshots?.countUpdatable();
    const isMendable = !!updatable && updatable === state?.suppressedErrors.length;
    return isMendable && outcome && 'value' in outcome ? outcome : undefined;
  }

  /** Enters the last attempt that settled into Jest's state, as if it had been the only one. */
  commit(verdict: Verdict): void {
    if (!overlay || !this.last) return;
    const { state, snapshots, outcome } = this.last;
    this.last = undefined;
    const target = overlay.currentState();
    target.assertionCalls += state.assertionCalls;
    target.numPassingAsserts += state.numPassingAsserts;
    if (verdict === 'failed' && snapshots) {
      // If the callback returned, the first of these is what the wait rejects with.
      const unreported = state.suppressedErrors.slice(outcome && 'value' in outcome ? 1 : 0);
      target.suppressedErrors.push(...unreported);
    }
    snapshots?.commit(verdict);
  }

  close(): void {
    this.release?.();
    this.release = undefined;
  }
}

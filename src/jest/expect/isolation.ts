import { ignore, isError, type Attempt, type Cancel, type Outcome } from '../../core';
import { attemptContext, insideAttempt } from '../../node/hook/context';
import { pointAt } from '../report/stack';
import { followAbandoned } from './abandoned';
import { currentLayer } from './current-layer';
import type { ExpectState, Layer } from './layer';
import { findExpectInternals, overlay } from './overlay';
import type { SnapshotDraft, Verdict } from './snapshot-draft';
import { routeMatchersOwnSnapshots, routeSnapshots } from './snapshot-routing';
import type { SnapshotState } from './snapshot-state';

interface Entry {
  /** The assertions that the attempt made, and those that passed. */
  counts: [number, number];
  /** The errors of matchers that fail without throwing, as Jest's snapshots do. */
  suppressed: unknown[];
  drafts: SnapshotDraft[];
  /** What the callback itself did, before any suppressed error was taken into account. */
  outcome: Outcome;
}

/**
 * Keeps one wait's attempts out of the runner's bookkeeping, and enters only the last. Where that
 * state is missing or unknown, it just runs them.
 */
export class AttemptIsolation {
  readonly close: Cancel = overlay?.use() ?? ignore;
  private readonly areSnapshotsRouted = routeAllSnapshots(!!overlay?.base);
  /** The attempt in which this wait was started, if any. */
  private readonly enclosing = currentLayer();
  private last?: Entry;

  /** `matcherSite` is the user's line, where this package calls the matcher on their behalf. */
  constructor(private readonly matcherSite?: Error) {}

  /** A suppressed error makes the attempt fail. With `mayUpdate`, matchers are told of `-u`. */
  beginAttempt(mayUpdate: boolean): Attempt {
    const { matcherSite } = this;
    const outer = overlay?.currentState();
    const suppressed: unknown[] = [];
    const { assertionCalls = 0, numPassingAsserts = 0 } = outer ?? {};
    // Snapshots that are not routed cannot be retried, so their errors go to Jest.
    const suppressedErrors = this.areSnapshotsRouted ? suppressed : (outer?.suppressedErrors ?? []);
    // Counted on from the test's, as some matchers number their files by it.
    const state: ExpectState = { assertionCalls, numPassingAsserts, suppressedErrors };
    const drafts: Layer['drafts'] = new Map();
    const layer: Layer = {
      state,
      drafts,
      matcherSite,
      mayUpdate,
      parent: currentLayer(),
      status: 'inFlight',
    };
    const releaseContext = attemptContext?.use();
    return {
      run: (callback) => insideAttempt(layer, callback),
      abandon: (settled) => {
        releaseContext?.();
        layer.status = 'abandoned';
        if (overlay) followAbandoned(layer, settled, overlay);
      },
      review: (outcome) => {
        if (layer.status === 'abandoned') return outcome;
        releaseContext?.();
        layer.status = 'settled';
        this.last = {
          counts: [
            state.assertionCalls - assertionCalls,
            state.numPassingAsserts - numPassingAsserts,
          ],
          suppressed,
          drafts: [...drafts.values()],
          outcome,
        };
        if ('error' in outcome || suppressed.length === 0) return outcome;
        const [error] = suppressed;
        return { error: matcherSite && isError(error) ? pointAt(matcherSite, error) : error };
      },
    };
  }

  /** Gives what makes the last attempt so far count as the last again. */
  keepLast(): () => void {
    const { last } = this;
    return () => {
      this.last = last;
    };
  }

  /** Whether the last attempt's snapshots can be entered only by making it once more. */
  needsRerun(hasPassed: boolean): boolean {
    return this.last?.drafts.some((draft) => draft.needsRerun(hasPassed)) ?? false;
  }

  /** Whether the last attempt failed on a snapshot that this run will update if nothing changes. */
  isAwaitingUpdate(): boolean {
    return !!this.valueIfUpdated() || this.needsRerun(false);
  }

  /** Under `-u`, what the last attempt returned, if outdated snapshots were its only fault. */
  valueIfUpdated(): { value: unknown } | undefined {
    if (!this.last) return undefined;
    const { outcome, suppressed, drafts } = this.last;
    const updatable = drafts.reduce((sum, draft) => sum + draft.countUpdatable(), 0);
    const isMendable = updatable > 0 && updatable === suppressed.length;
    return isMendable && 'value' in outcome ? outcome : undefined;
  }

  /** Enters the last attempt that settled into the runner's state, as if it had been the only one. */
  commit(verdict: Verdict): void {
    if (!this.last || this.enclosing?.status === 'abandoned') return;
    const { counts, suppressed, drafts, outcome } = this.last;
    this.last = undefined;
    const target = overlay?.currentState();
    if (target) {
      target.assertionCalls += counts[0];
      target.numPassingAsserts += counts[1];
      // If the callback returned, the first of these is what the wait rejects with.
      const unreported = suppressed.slice('value' in outcome ? 1 : 0);
      if (verdict === 'failed') target.suppressedErrors.push(...unreported);
    }
    for (const draft of drafts) draft.commit(verdict);
  }
}

/** Jest's mismatches are suppressed errors, so its snapshots can be routed only where those are. */
function routeAllSnapshots(areErrorsRouted: boolean): boolean {
  const { state, matchers = {} } = findExpectInternals();
  if (state?.suppressedErrors && !areErrorsRouted) return false;
  if (!routeSnapshots(state?.snapshotState)) return false;
  routeMatchersOwnSnapshots(matchers, state?.snapshotState as SnapshotState);
  return true;
}

import { captureCallSite } from '../report/stack';
import { applyChanges, countMismatches, freezeMatch, isKeyTaken } from './snapshot-state';
import { isUpdating, scratchCopy, withoutCounting, withoutWriting } from './snapshot-state';
import type { MatchOptions, MatchResult, SnapshotState } from './snapshot-state';

/** How a wait ended, which decides what its last attempt's snapshots leave behind. */
export type Verdict = 'passed' | 'failed' | 'aborted';

/** Repeats a call on some state, and says whether it passed. */
type Replay = (state: SnapshotState) => boolean;

interface Entry {
  result: 'matched' | 'mismatched' | 'wrongProperties';
  replay: Replay;
  change?: { before: SnapshotState; after: SnapshotState };
}

const KEY_TAKEN =
  "Another snapshot took this one's key while the wait was running. " +
  "Give snapshots in concurrent waits a hint, as in toMatchSnapshot('first job').";

/**
 * What one attempt does to one snapshot state. It is done on a copy, and reaches the runner only if
 * committed. Jest's `match` and `fail` are recorded as calls. Other matchers, and Vitest, work on
 * the state's fields, which are recorded as changes.
 */
export class SnapshotDraft {
  private readonly entries: Entry[] = [];
  /** The copy on which changes are being made, until the next call. */
  private open?: SnapshotState;

  /** `parent` is the draft of an enclosing attempt. */
  constructor(
    private readonly real: SnapshotState,
    private readonly parent: SnapshotDraft | undefined,
    private readonly attempt: { matcherSite: Error | undefined; mayUpdate: boolean },
  ) {}

  match(options: MatchOptions): MatchResult {
    const error = this.attempt.matcherSite ?? options.error ?? captureCallSite(this.match);
    const frozen = freezeMatch(this.real, { ...options, error });
    const result = frozen(this.scratch());
    const replay: Replay = (state) => frozen(state).pass;
    this.add({ result: result.pass ? 'matched' : 'mismatched', replay });
    return result;
  }

  fail(...args: unknown[]): string {
    const key = this.scratch().fail(...args);
    const replay: Replay = (state) => {
      state.fail(...args);
      return false;
    };
    this.add({ result: 'wrongProperties', replay });
    return key;
  }

  fields(): SnapshotState {
    if (this.open) return this.open;
    const [before, after] = [this.scratch(), this.scratch()];
    const replay: Replay = (state) => {
      applyChanges(state, before, after);
      return true;
    };
    this.add({ result: 'matched', replay, change: { before, after } });
    this.open = after;
    return after;
  }

  /** How many of the attempt's failed calls this run would mend by updating a snapshot. */
  countUpdatable(): number {
    if (!isUpdating(this.real)) return 0;
    return this.entries.filter((entry) => entry.result === 'mismatched').length;
  }

  /** Changes cannot be replayed to update a snapshot or take another key. Only the matcher can. */
  needsRerun(hasPassed: boolean): boolean {
    const changes = this.entries.flatMap(({ change }) => change ?? []);
    if (hasPassed && changes.length > 0) {
      const state = this.parent?.scratch() ?? scratchCopy(this.real);
      return this.entries.some(({ change, replay }) => {
        const isTaken = change && isKeyTaken(state, change.before, change.after);
        replay(state);
        return isTaken;
      });
    }
    return (
      isUpdating(this.real) &&
      changes.some(({ before, after }) => countMismatches(after) > countMismatches(before))
    );
  }

  commit(verdict: Verdict): void {
    for (const entry of this.entries) {
      const replay = verdict === 'passed' ? entry.replay : readOnly(entry, verdict);
      if (this.parent) this.parent.add({ result: 'matched', replay });
      else if (!replay(this.real)) throw new Error(KEY_TAKEN);
    }
  }

  private add(entry: Entry): void {
    this.entries.push(entry);
    this.open = undefined;
  }

  /** The state as it would be if this attempt, so far, and those around it were committed. */
  private scratch(mayUpdate = this.attempt.mayUpdate): SnapshotState {
    const scratch = this.parent?.scratch(mayUpdate) ?? scratchCopy(this.real, mayUpdate);
    for (const { replay } of this.entries) replay(scratch);
    return scratch;
  }
}

/** A wait that did not pass writes nothing, but uses up its keys so that later ones are right. */
function readOnly({ result, replay }: Entry, verdict: Verdict): Replay {
  return (state) => {
    const check = (): boolean => withoutWriting(state, () => replay(state));
    // A new snapshot that goes unwritten is no mismatch, and an aborted wait has none.
    const isCounted = verdict === 'failed' && (result !== 'matched' || matches(state, replay));
    if (isCounted) check();
    else withoutCounting(state, check);
    return true;
  };
}

function matches(state: SnapshotState, replay: Replay): boolean {
  const scratch = scratchCopy(state);
  return withoutWriting(scratch, () => replay(scratch));
}

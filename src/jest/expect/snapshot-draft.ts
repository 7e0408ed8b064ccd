import { captureCallSite } from '../report/stack';
import { freezeMatch, isSnapshotState, isUpdating, scratchCopy } from './snapshot-state';
import { withoutCounting, withoutWriting } from './snapshot-state';
import type { MatchOptions, MatchResult, SnapshotState } from './snapshot-state';

/** How a wait ended, which decides what its last attempt's snapshots leave behind. */
export type Verdict = 'passed' | 'failed' | 'aborted';

/** Repeats a call on some state, and says whether it passed. */
type Replay = (state: SnapshotState) => boolean;

interface Entry {
  result: 'matched' | 'mismatched' | 'wrongProperties';
  replay: Replay;
}

const KEY_TAKEN =
  "Another snapshot took this one's key while the wait was running. " +
  "Give snapshots in concurrent waits a hint, as in toMatchSnapshot('first job').";

/** Finds the draft behind a view, also one made by another copy of this package. */
const DRAFT = Symbol.for('jest-wait-for.draft');

/** One attempt's snapshot calls. They are tried on a copy, and reach Jest only if committed. */
export class SnapshotDraft {
  /** What matchers get in place of Jest's snapshot state. */
  readonly view: SnapshotState;
  private readonly entries: Entry[] = [];
  private readonly parent?: SnapshotDraft;
  private readonly real: SnapshotState;

  /** `outer` is Jest's state, or the view of an enclosing attempt. */
  static over(outer: unknown, matcherSite: Error | undefined): SnapshotDraft | undefined {
    return isSnapshotState(outer) ? new SnapshotDraft(outer, matcherSite) : undefined;
  }

  private constructor(outer: SnapshotState, matcherSite: Error | undefined) {
    this.parent = Reflect.get(outer, DRAFT) as SnapshotDraft | undefined;
    this.real = this.parent?.real ?? outer;

    const match = (options: MatchOptions): MatchResult => {
      const error = matcherSite ?? options.error ?? captureCallSite(match);
      const frozen = freezeMatch(this.real, { ...options, error });
      const result = frozen(this.scratch());
      const replay: Replay = (state) => frozen(state).pass;
      this.entries.push({ result: result.pass ? 'matched' : 'mismatched', replay });
      return result;
    };
    const fail = (...args: unknown[]): string => {
      const key = this.scratch().fail(...args);
      const replay: Replay = (state) => {
        state.fail(...args);
        return false;
      };
      this.entries.push({ result: 'wrongProperties', replay });
      return key;
    };
    const own: Record<string | symbol, unknown> = { __proto__: null, match, fail, [DRAFT]: this };
    // Third-party matchers that use other members work on Jest's state as they always do.
    this.view = new Proxy(this.real, { get: (real, key) => own[key] ?? Reflect.get(real, key) });
  }

  /** How many of the attempt's failures this run would mend by updating a snapshot. */
  countUpdatable(): number {
    if (!isUpdating(this.real)) return 0;
    return this.entries.filter((entry) => entry.result === 'mismatched').length;
  }

  commit(verdict: Verdict): void {
    for (const entry of this.entries) {
      const replay = verdict === 'passed' ? entry.replay : readOnly(entry, verdict);
      if (this.parent) this.parent.entries.push({ result: 'matched', replay });
      else if (!replay(this.real)) throw new Error(KEY_TAKEN);
    }
  }

  /** Jest's state as it would be if this attempt, so far, and those around it were committed. */
  private scratch(): SnapshotState {
    const scratch = this.parent?.scratch() ?? scratchCopy(this.real);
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

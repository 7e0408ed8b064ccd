import type { WaitClock } from '../clock/wait-clock';
import { accepts, retry } from '../core';
import type {
  Attempt,
  AttemptContext,
  Cadence,
  Defeat,
  Ending,
  Plan,
  Progress,
  Steps,
} from '../core';
import { restartTestTimeouts } from '../time/runner-timers';
import { AttemptIsolation } from './expect/isolation';
import { blameLastError, lastThrown, type Blame } from './report/failure';
import { gistOf } from './report/gist';
import { hints, tooLongHint } from './report/hints';
import { History } from './report/history';
import { summary } from './report/report';
import type { Remedies, Situation } from './report/situation';
import type { Failure, Task, TaskContext, TaskEnding } from './task';
import { watchForRemoval } from './ui/view-nodes';

/** An animation may replace an element in each of its frames. A view that settles does so once or twice. */
const MOST_REPLACEMENTS = 3;

/** Everything that makes one retrying wait differ from another. */
export interface WaitPlan<T> extends Omit<Plan<T>, 'cadence'> {
  /** By default, attempts go on until the deadline. */
  cadenceOn?(clock: WaitClock): Cadence;
  /** What to reject with. By default, the last error. */
  blame?: Blame;
  restsAfterBlocking?: boolean;
  /** Resolve with `undefined` in place of the callback's value. */
  discardsValue?: boolean;
  /** The matcher is called by this package, so snapshots and their errors belong at the call site. */
  callsMatcher?: boolean;
  /** The options that its hints may name, where those are not the ones of `waitFor`. */
  remedies?: Remedies;
  /** More lines for the report of a failure. */
  notes?(): string[];
}

/** The task that runs the engine, and enters only its last attempt into Jest's state. */
export class Retries<T> implements Task<T> {
  private readonly history = new History();
  private readonly progress: Progress = { attempts: 0, inFlight: false };

  constructor(readonly settings: WaitPlan<T>) {}

  *steps(context: TaskContext): Steps<TaskEnding<T>> {
    const { settings } = this;
    const isolation = new AttemptIsolation(settings.callsMatcher ? context.callSite : undefined);
    try {
      const first = yield* this.makeAttempts(context, isolation);
      const ending =
        'value' in first ? yield* this.inSettledView(first.value, context, isolation) : first;
      isolation.commit('value' in ending ? 'passed' : 'failed');
      if ('defeat' in ending) return this.failure(ending.defeat, context);
      return settings.discardsValue ? { value: undefined as T } : ending;
    } catch (error) {
      if (!context.isAbandoned()) isolation.commit('aborted');
      throw error;
    } finally {
      isolation.close();
    }
  }

  explain(clock: WaitClock): { error?: unknown; report: string[] } {
    const situation = this.situation(clock);
    const report = [...summary(situation), tooLongHint(situation)];
    return { error: lastThrown(situation)?.error, report };
  }

  attempts(): number {
    return this.progress.attempts;
  }

  notes(): string[] {
    return this.settings.notes?.() ?? [];
  }

  private *makeAttempts(context: TaskContext, isolation: AttemptIsolation): Steps<Ending<T>> {
    this.progress.onFailure = (failure, elapsed) => {
      this.history.record(gistOf(failure), elapsed);
      // Only the whole timeout shows that a snapshot is stale, and the test is not to pay for that.
      // A wait that has taken longer than a test may is left to the runner.
      if (isolation.isAwaitingUpdate()) restartTestTimeouts(context.clock.wallElapsed());
    };
    let ending = yield* this.retry(context, { beginAttempt: () => isolation.beginAttempt(false) });
    if (isolation.isAwaitingUpdate()) restartTestTimeouts();

    if (isolation.needsRerun('value' in ending)) {
      // One more attempt, in which matchers may update their snapshots.
      ending = yield* this.onceMore(context, () => isolation.beginAttempt(true));
    }
    if ('value' in ending) return ending;
    // Under `-u`, a snapshot that never matched is written from the last attempt.
    const updated = isolation.valueIfUpdated() as { value: T } | undefined;
    return updated && accepts(this.settings, updated.value) ? updated : ending;
  }

  /**
   * A view may replace an element while it settles, so the callback is then asked for the new one.
   * If it finds none, what it saw was a passing state, and its earlier value stands.
   */
  private *inSettledView(
    first: T,
    context: TaskContext,
    isolation: AttemptIsolation,
  ): Steps<{ value: T; hasSettled?: boolean }> {
    if (!context.integration || this.settings.discardsValue) return { value: first };
    for (let value = first, round = 1; ; round++) {
      const wasRemoved = watchForRemoval(value);
      if (!wasRemoved || round > MOST_REPLACEMENTS) return { value };
      yield* context.settle();
      if (!wasRemoved()) return { value, hasSettled: true };
      const restoreLast = isolation.keepLast();
      const ending = yield* this.onceMore(context, () => isolation.beginAttempt(false));
      if ('defeat' in ending) {
        restoreLast();
        return { value };
      }
      value = ending.value;
    }
  }

  /** One more attempt, with time of its own. */
  private onceMore(context: TaskContext, beginAttempt: () => Attempt): Steps<Ending<T>> {
    const once = { delay: 0, stableFor: 0, maxAttempts: this.progress.attempts + 1, beginAttempt };
    return this.retry({ ...context, clock: context.restartClock() }, once);
  }

  private retry(
    { clock, signal, integration }: TaskContext,
    changes: Partial<Plan<T>>,
  ): Steps<Ending<T>> {
    const { settings } = this;
    const callback = integration
      ? (attempt: AttemptContext) => integration.aroundAttempt(() => settings.callback(attempt))
      : settings.callback;
    const cadence = settings.cadenceOn?.(clock);
    return retry({ ...settings, callback, cadence, ...changes }, clock, signal, this.progress);
  }

  private failure(defeat: Defeat, { clock, callSite }: TaskContext): Failure {
    const situation = this.situation(clock);
    return {
      error: (this.settings.blame ?? blameLastError)(defeat, situation, callSite),
      report: [...summary(situation), ...hints(situation, defeat)],
      hasRunOut: defeat !== 'final',
    };
  }

  private situation(clock: WaitClock): Situation {
    return { settings: this.settings, clock, progress: this.progress, history: this.history };
  }
}

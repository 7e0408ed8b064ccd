import { WaitClock } from '../clock/wait-clock';
import {
  accepts,
  isError,
  onAbort,
  reasonOf,
  retry,
  runSteps,
  step,
  throwIfAborted,
  whenSettled,
} from '../core';
import type {
  AttemptContext,
  Cadence,
  Defeat,
  Ending,
  Outcome,
  Plan,
  Progress,
  Steps,
} from '../core';
import { captureContext } from '../host/hook/context';
import { nodeGlobal } from '../host/modules';
import { now } from '../host/real-timers';
import { restartTestTimeouts } from '../host/pending/runner-timers';
import { AttemptIsolation } from './expect/isolation';
import { blameLastError, lastThrown, type Blame } from './report/failure';
import { gistOf } from './report/gist';
import { History } from './report/history';
import { hints, interruptionHints, summary, type Remedies, type Situation } from './report/report';
import { annotate, pointAt } from './report/stack';
import type { Integration } from './ui/integration';

/** Everything that makes one public wait differ from another. */
export interface WaitPlan<T> extends Omit<Plan<T>, 'cadence'> {
  /** By default, attempts go on until the deadline. */
  cadenceOn?(clock: WaitClock): Cadence;
  /** What to reject with. By default, the last error. */
  blame?: Blame;
  /** Resolve with `undefined` in place of the callback's value. */
  discardsValue?: boolean;
  /** The matcher is called by this package, so snapshots and their errors belong at the call site. */
  callsMatcher?: boolean;
  /** It awaits one thing and retries nothing, so its report speaks of no attempts. */
  isOneOff?: boolean;
  /** The options that its hints may name, where those are not the ones of `waitFor`. */
  remedies?: Remedies;
  /** More lines for the report of a failure. */
  notes?(): string[];
}

/** Jest 26's sandbox has none, and that of Jest 27's jsdom drops the reason. */
const Controller =
  'reason' in (globalThis.AbortSignal?.prototype ?? {})
    ? AbortController
    : nodeGlobal.AbortController;

/** One run of the engine, with the clock, Jest's bookkeeping and the report around it. */
export class Retries<T> {
  private readonly controller = new Controller();
  /** Aborts when the wait fails or is stopped. */
  readonly signal: AbortSignal = this.controller.signal;
  private readonly history = new History();
  private readonly progress: Progress = {
    attempts: 0,
    inFlight: false,
  };
  private readonly startedAt = now();
  private clock?: WaitClock;
  private interrupt?: () => void;
  private isAbandoned = false;
  /** Set once the time or the attempts have run out. */
  private timeoutReport?: string[];

  constructor(
    private readonly plan: WaitPlan<T>,
    private readonly callSite: Error,
    private readonly integration: Integration | undefined,
  ) {}

  run(finish: (outcome: Outcome<T>) => void): void {
    const context = captureContext();
    const end = (outcome: Outcome<T>): void => {
      context.release();
      if ('error' in outcome) this.giveUp(outcome.error, (error) => finish({ error }));
      else finish(outcome);
    };
    this.interrupt = runSteps(this.steps(), this.signal, end, context.run);
  }

  /** Ends the retries from outside, leaving nothing in Jest's state. */
  abandon(reason: unknown): void {
    this.isAbandoned = true;
    this.abort(reason);
  }

  /** The last failure so far, with its report, for when Jest's timeout comes first. */
  explain(): Error {
    const situation = this.clock && this.situation(this.clock);
    const thrown = situation && lastThrown(situation)?.error;
    const error = isError(thrown)
      ? thrown
      : pointAt(this.callSite, new Error('The wait had not passed.'));
    return this.withReport(error, [
      "This wait was still running when Jest's timeout ended the test.",
      ...(situation ? summary(situation) : []),
      ...(situation ? interruptionHints(situation) : []),
    ]);
  }

  /** Fails the wait with an error that is no attempt's. */
  abort(reason: unknown): void {
    this.controller.abort(reason);
    this.interrupt?.();
  }

  private *steps(): Steps<T> {
    const { plan, controller, progress } = this;
    const { signal } = plan;
    throwIfAborted(signal);
    const unsubscribe = signal && onAbort(signal, () => this.abort(reasonOf(signal)));
    const first = this.newClock();
    this.clock = first;
    let clock = first;
    const isolation = new AttemptIsolation(plan.callsMatcher ? this.callSite : undefined);
    progress.onFailure = (failure, elapsed) => {
      this.history.record(gistOf(failure), elapsed);
      // Only the whole timeout shows that a snapshot is stale, and the test is not to pay for that.
      // A wait that has taken longer than a test may is left to the runner.
      if (isolation.isAwaitingUpdate()) restartTestTimeouts(first.realElapsed());
    };
    try {
      let ending = yield* this.retry(clock, { beginAttempt: () => isolation.beginAttempt(false) });
      if (isolation.isAwaitingUpdate()) restartTestTimeouts();
      if (isolation.needsRerun('value' in ending)) {
        // One more attempt, with time of its own, in which matchers may update their snapshots.
        clock = this.newClock();
        first.close();
        const once = { delay: 0, stableFor: 0, maxAttempts: progress.attempts + 1 };
        ending = yield* this.retry(clock, {
          ...once,
          beginAttempt: () => isolation.beginAttempt(true),
        });
      }
      const final = 'value' in ending ? ending : (this.passIfUpdating(isolation) ?? ending);
      isolation.commit('value' in final ? 'passed' : 'failed');
      if ('defeat' in final) {
        const failure = this.failure(final.defeat, first);
        // A test may expect such an error, as an action's from fastForward, and then read the view.
        if (final.defeat === 'final') yield* this.settle(clock);
        throw failure;
      }
      yield* this.settle(clock);
      return (plan.discardsValue ? undefined : final.value) as T;
    } catch (error) {
      if (!this.isAbandoned) isolation.commit('aborted');
      controller.abort(error);
      throw error;
    } finally {
      unsubscribe?.();
      isolation.close();
      clock.close();
    }
  }

  private retry(clock: WaitClock, changes: Partial<Plan<T>>): Steps<Ending<T>> {
    const { plan, integration } = this;
    const callback = integration
      ? (context: AttemptContext) => integration.aroundAttempt(() => plan.callback(context))
      : plan.callback;
    const cadence = plan.cadenceOn?.(clock);
    return retry({ ...plan, callback, cadence, ...changes }, clock, this.signal, this.progress);
  }

  /** Lets a UI library bring its view up to date. */
  private *settle(clock: WaitClock): Steps<void> {
    const { integration } = this;
    if (!integration) return;
    const isAnimating = yield* step<boolean>((done) => clock.settle(done));
    if (isAnimating) yield* step((done) => integration.whenRendered(done));
    integration.onSettled();
  }

  private newClock(): WaitClock {
    const { aroundMove, onFakeClock } = this.integration ?? {};
    return new WaitClock({ ...this.plan, aroundMove, onFakeClock }, (error) => this.abort(error));
  }

  /** Under `-u`, a snapshot that never matched is written from the last attempt. */
  private passIfUpdating(isolation: AttemptIsolation): { value: T } | undefined {
    const updated = isolation.valueIfUpdated() as { value: T } | undefined;
    return updated && accepts(this.plan, updated.value) ? updated : undefined;
  }

  private failure(defeat: Defeat, clock: WaitClock): unknown {
    const situation = this.situation(clock);
    const error = (this.plan.blame ?? blameLastError)(defeat, situation, this.callSite);
    const report = [...summary(situation), ...hints(situation, defeat)];
    if (defeat !== 'final') this.timeoutReport = report;
    return isError(error) ? this.withReport(error, report) : error;
  }

  /** Lets `onTimeout` add to the failure, or give another error in its place. */
  private giveUp(error: unknown, reject: (error: unknown) => void): void {
    const [{ onTimeout }, report] = [this.plan, this.timeoutReport];
    if (!onTimeout || !report) return reject(error);
    void whenSettled(
      () => onTimeout(error as Error),
      (outcome) => {
        if ('error' in outcome) return reject(outcome.error);
        const isReplaced = isError(outcome.value) && outcome.value !== error;
        reject(isReplaced ? this.withReport(outcome.value as Error, report) : error);
      },
    );
  }

  private situation(clock: WaitClock): Situation {
    return { settings: this.plan, clock, progress: this.progress, history: this.history };
  }

  private withReport(error: Error, lines: string[]): Error {
    const { plan, callSite, startedAt, integration } = this;
    const report = [...lines, ...(plan.notes?.() ?? []), ...(integration?.notes(error) ?? [])];
    return annotate(error, { label: plan.message, report, callSite, waitStartedAt: startedAt });
  }
}

import { WaitClock, type ClockSettings } from '../clock/wait-clock';
import { NativePromise, accepts, ignore, isError, onAbort, retry } from '../core';
import { runSteps, throwIfAborted, unwrap, whenSettled } from '../core';
import type { Cancel, Defeat, Ending, Outcome, Plan, Progress, Steps } from '../core';
import { captureContext } from '../host/context';
import { nodeGlobal } from '../host/modules';
import { now } from '../host/real-timers';
import { onTestFileEnd } from '../host/test-file';
import { Ledger } from './expect/ledger';
import type { GuardedWait } from './guard/slot';
import { blameLastError, lastThrown, type Blame } from './report/failure';
import { gistOf } from './report/gist';
import { History } from './report/history';
import { hints, summary, type Situation } from './report/report';
import { annotate, pointAt } from './report/stack';

/** Everything that makes one public wait differ from another. */
export interface WaitPlan<T> extends Plan<T>, ClockSettings {
  /** What to reject with. By default, the last error. */
  blame?: Blame;
  /** Resolve with `undefined` in place of the callback's value. */
  discardsValue?: boolean;
  /** The matcher is called by this package, so snapshots and their errors belong at the call site. */
  callsMatcher?: boolean;
  /** More lines for the report of a failure. */
  notes?(): string[];
}

/** One run of the engine, with Jest's clock, bookkeeping and report around it. */
export class Wait<T> implements GuardedWait {
  // Jest 26 leaves it out of its sandbox.
  private readonly controller = new (globalThis.AbortController ?? nodeGlobal.AbortController)();
  private readonly history = new History();
  private readonly progress: Progress = {
    attempts: 0,
    inFlight: false,
    onFailure: (failure, elapsed) => this.history.record(gistOf(failure), elapsed),
  };
  private readonly startedAt = now();
  private clock?: WaitClock;
  private isAbandoned = false;
  private settle: (outcome: Outcome<T>) => void = ignore;
  private stopWatchingFile: Cancel = ignore;
  // Native, as a polyfill adopts its own promises in ways that the guard cannot see.
  readonly promise = new NativePromise<T>((resolve, reject) => {
    this.settle = (outcome) =>
      'error' in outcome ? reject(outcome.error) : resolve(outcome.value);
  });
  outcome?: Outcome<T>;

  constructor(
    private readonly plan: WaitPlan<T>,
    readonly callSite: Error,
  ) {}

  start(): void {
    const { wrapper } = this.plan;
    this.stopWatchingFile = onTestFileEnd(() => this.stop());
    if (!wrapper) return this.run((outcome) => this.end(outcome));
    void whenSettled(
      () => this.runWrapped(wrapper),
      (outcome) => this.end(outcome),
    );
  }

  stop(error?: Error): void {
    if (this.outcome) return;
    if (!error) this.settle = ignore;
    const reason = error ?? new Error('The test has ended.');
    this.end({ error: reason });
    this.abandon(reason);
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
      ...(this.plan.notes?.() ?? []),
      `Hint: its timeout is ${this.plan.timeout} ms. Lower that, or raise the test's.`,
    ]);
  }

  private end(outcome: Outcome<T>): void {
    this.stopWatchingFile();
    this.settle((this.outcome ??= outcome));
  }

  /** Ends the retries from outside, leaving nothing in Jest's state. */
  private abandon(reason: unknown): void {
    this.isAbandoned = true;
    this.controller.abort(reason);
  }

  /** The wait's own outcome stands, whatever the wrapper returns. */
  private async runWrapped(wrapper: NonNullable<Plan<T>['wrapper']>): Promise<T> {
    let result: Promise<T> | undefined;
    try {
      await wrapper(() => {
        result ??= new NativePromise<Outcome<T>>((finish) => this.run(finish)).then(unwrap);
        result.catch(ignore);
        return result;
      });
    } catch (error) {
      this.abandon(error);
      throw error;
    }
    if (!result) throw new TypeError('wrapper must call the function that it is given.');
    return result;
  }

  private run(finish: (outcome: Outcome<T>) => void): void {
    const context = captureContext();
    const end = (outcome: Outcome<T>): void => {
      context.release();
      finish(outcome);
    };
    runSteps(this.steps(), this.controller.signal, end, context.run);
  }

  private *steps(): Steps<T> {
    const { plan, controller } = this;
    const { signal } = plan;
    throwIfAborted(signal);
    const unsubscribe = signal && onAbort(signal, () => controller.abort(signal.reason));
    const clock = (this.clock = this.newClock());
    const ledger = new Ledger(plan.callsMatcher ? this.callSite : undefined);
    try {
      const recorded = { ...plan, beginAttempt: () => ledger.beginAttempt(false) };
      let ending = yield* retry(recorded, clock, controller.signal, this.progress);
      if (ledger.needsRerun('value' in ending)) ending = yield* this.rerun(ledger, clock);
      const final = 'value' in ending ? ending : (this.passIfUpdating(ledger) ?? ending);
      ledger.commit('value' in final ? 'passed' : 'failed');
      if ('value' in final) return (plan.discardsValue ? undefined : final.value) as T;
      throw this.failure(final.defeat, clock);
    } catch (error) {
      if (!this.isAbandoned) ledger.commit('aborted');
      controller.abort(error);
      throw error;
    } finally {
      unsubscribe?.();
      ledger.close();
      clock.close();
    }
  }

  /** One more attempt, with time of its own, in which matchers may update their snapshots. */
  private *rerun(ledger: Ledger, spent: WaitClock): Steps<Ending<T>> {
    const { plan, progress } = this;
    const once = { delay: 0, stableFor: 0, maxAttempts: progress.attempts + 1 };
    const recorded = { ...plan, ...once, beginAttempt: () => ledger.beginAttempt(true) };
    spent.close();
    const clock = this.newClock();
    try {
      return yield* retry(recorded, clock, this.controller.signal, progress);
    } finally {
      clock.close();
    }
  }

  private newClock(): WaitClock {
    return new WaitClock(this.plan, (error) => this.controller.abort(error));
  }

  /** Under `-u`, a snapshot that never matched is written from the last attempt. */
  private passIfUpdating(ledger: Ledger): { value: T } | undefined {
    const updated = ledger.valueIfUpdated() as { value: T } | undefined;
    return updated && accepts(this.plan, updated.value) ? updated : undefined;
  }

  private failure(defeat: Defeat, clock: WaitClock): unknown {
    const situation = this.situation(clock);
    const error = (this.plan.blame ?? blameLastError)(defeat, situation, this.callSite);
    if (!isError(error)) return error;
    return this.withReport(error, [
      ...summary(situation),
      ...hints(situation, defeat),
      ...(this.plan.notes?.() ?? []),
    ]);
  }

  private situation(clock: WaitClock): Situation {
    return { settings: this.plan, clock, progress: this.progress, history: this.history };
  }

  private withReport(error: Error, report: string[]): Error {
    const { plan, callSite, startedAt } = this;
    return annotate(error, { label: plan.message, report, callSite, waitStartedAt: startedAt });
  }
}

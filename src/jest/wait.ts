import { accepts, isError, onAbort, retry, throwIfAborted } from '../core';
import type { Defeat, Plan, Progress } from '../core';
import { now } from './clock/real-timers';
import { WaitClock, type ClockSettings } from './clock/wait-clock';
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
}

/** One run of the engine, with Jest's clock, bookkeeping and report around it. */
export class Wait<T> implements GuardedWait {
  private readonly controller = new AbortController();
  private readonly history = new History();
  private readonly progress: Progress = {
    attempts: 0,
    inFlight: false,
    onFailure: (failure, elapsed) => this.history.record(gistOf(failure), elapsed),
  };
  private readonly startedAt = now();
  private clock?: WaitClock;
  private isAbandoned = false;

  constructor(
    private readonly plan: WaitPlan<T>,
    readonly callSite: Error,
  ) {}

  async run(): Promise<T> {
    const { plan, controller } = this;
    throwIfAborted(plan.signal);
    const { signal, callback } = plan;
    const unsubscribe = signal && onAbort(signal, () => controller.abort(signal.reason));
    const clock = (this.clock = new WaitClock(plan, (error) => controller.abort(error)));
    const ledger = new Ledger(plan.callsMatcher ? this.callSite : undefined);
    try {
      const ending = await retry(
        { ...plan, callback: (context) => ledger.run(() => callback(context)) },
        clock,
        controller.signal,
        this.progress,
      );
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

  /** Ends the wait from outside, leaving nothing in Jest's state. */
  abandon(reason: unknown): void {
    this.isAbandoned = true;
    this.controller.abort(reason);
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
      `Hint: its timeout is ${this.plan.timeout} ms. Lower that, or raise the test's.`,
    ]);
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
      ...(defeat === 'timeout' ? hints(situation) : []),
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

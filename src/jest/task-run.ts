import { whenStopped } from '../clock/settle';
import { WaitClock } from '../clock/wait-clock';
import { isError, onAbort, reasonOf, runSteps, step, throwIfAborted, whenSettled } from '../core';
import type { Outcome, Steps } from '../core';
import { captureContext } from '../node/hook/context';
import { nodeGlobal } from '../node/modules';
import { wallNow } from '../node/wall-time';
import { hasOwnClock } from '../work/resources/work';
import { annotate, pointAt } from './report/stack';
import { runEvents } from './run-events';
import type { Task } from './task';
import type { Integration } from './ui/integration';

/** Jest 26's sandbox has none, and that of Jest 27's jsdom drops the reason. */
const Controller =
  'reason' in (globalThis.AbortSignal?.prototype ?? {})
    ? AbortController
    : nodeGlobal.AbortController;

/** One run of a task: it gets a clock and a signal, and its failure gets a report. */
export class TaskRun<T> {
  private readonly controller = new Controller();
  /** Aborts when the wait fails or is stopped. */
  readonly signal: AbortSignal = this.controller.signal;
  private readonly startedAt = wallNow();
  /** Unset until the task has begun. */
  private clock?: WaitClock;
  private interrupt?: () => void;
  private isAbandoned = false;
  /** Set once the time or the attempts have run out. */
  private timeoutReport?: string[];

  constructor(
    private readonly task: Task<T>,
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

  /** Ends the task from outside, leaving nothing in Jest's state. */
  abandon(reason: unknown): void {
    this.isAbandoned = true;
    this.abort(reason);
  }

  /** Fails the wait with an error that is no attempt's. */
  abort(reason: unknown): void {
    this.controller.abort(reason);
    this.interrupt?.();
  }

  /** The last failure so far, with its report, for when Jest's timeout comes first. */
  explain(): Error {
    const { error, report = [] } = this.clock ? this.task.explain(this.clock) : {};
    return this.withReport(
      isError(error) ? error : pointAt(this.callSite, new Error('The wait had not passed.')),
      ["This wait was still running when Jest's timeout ended the test.", ...report],
    );
  }

  private *steps(): Steps<T> {
    const { task, callSite, integration } = this;
    const { signal } = task.settings;
    throwIfAborted(signal);
    const unsubscribe = signal && onAbort(signal, () => this.abort(reasonOf(signal)));
    const firstClock = this.startClock();
    let clock = firstClock;
    try {
      const ending = yield* task.steps({
        clock,
        signal: this.signal,
        callSite,
        integration,
        settle: () => this.settle(clock),
        restartClock: () => {
          clock = this.startClock();
          return clock;
        },
        isAbandoned: () => this.isAbandoned,
      });
      if ('value' in ending) {
        this.tellOfPass(firstClock);
        if (!ending.hasSettled) yield* this.settle(clock);
        return ending.value;
      }
      const error = isError(ending.error)
        ? this.withReport(ending.error, ending.report)
        : ending.error;
      // A test may expect an error of its own, as an action's, and then read the view.
      if (ending.hasRunOut) this.timeoutReport = ending.report;
      else yield* this.settle(clock);
      throw error;
    } catch (error) {
      this.controller.abort(error);
      throw error;
    } finally {
      unsubscribe?.();
      clock.close();
    }
  }

  private startClock(): WaitClock {
    const { aroundMove, onFakeClock } = this.integration ?? {};
    const settings = { ...this.task.settings, aroundMove, onFakeClock };
    const clock = new WaitClock(settings, (error) => this.abort(error));
    this.clock?.close();
    this.clock = clock;
    return clock;
  }

  private tellOfPass(clock: WaitClock): void {
    const { task, callSite } = this;
    const past = clock.jumpLog
      .leftBehind()
      .filter(hasOwnClock)
      .map(({ name }) => name);
    const hadToHold = task.settings.stableFor > 0;
    if (hadToHold && past.length > 0) runEvents.listener?.onHeldAcrossJumps?.(past, callSite);
    if (task.settings.failFast) return;
    runEvents.listener?.onWaitPassed({
      ms: clock.wasFake ? clock.deadline.timeOfRealWork() : clock.elapsed(),
      timeout: task.settings.timeout,
      attempts: task.attempts?.(),
      callSite,
    });
  }

  /** Lets a UI library bring its view up to date. */
  private *settle(clock: WaitClock): Steps<void> {
    if (!this.integration) return;
    const { whenRendered } = this.integration;
    const isAnimating = yield* step<boolean>((done) => whenStopped(clock, done));
    if (isAnimating && whenRendered) yield* step(whenRendered);
    this.integration.onSettled();
  }

  /** Lets `onTimeout` add to the failure, or give another error in its place. */
  private giveUp(error: unknown, reject: (error: unknown) => void): void {
    const [{ onTimeout }, report] = [this.task.settings, this.timeoutReport];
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

  private withReport(error: Error, lines: string[]): Error {
    const { task, callSite, startedAt, integration } = this;
    const report = [...lines, ...(task.notes?.() ?? []), ...(integration?.notes(error) ?? [])];
    const label = task.settings.message;
    return annotate(error, { label, report, callSite, waitStartedAt: startedAt });
  }
}

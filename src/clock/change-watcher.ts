import { EagerBudget, type Pause, type ProcessMs } from '../core';
import type { WaitFacts } from '../fake-clock/needs';
import { watchDom, type DomWatch } from '../node/dom';
import { processTime } from '../time/process-time';
import { activity, type Ran } from '../work/activity';

/** Whether anything has run or the DOM has changed since one wait's last attempt, and when it may make another. */
export class ChangeWatcher {
  private readonly budget = new EagerBudget();
  /** How things stood as the latest attempt began. The first is often slow, and so is free. */
  private attempt?: { startedAt: number; latestId: number; count: number };
  /** Unset at first, as the code that started the wait runs on after the first attempt. */
  private seenCount?: number;
  /** Something that was not the latest attempt's own ran during it. */
  private isMissed = false;
  /** Since the latest attempt ended. */
  private hasDomChanged = false;
  private isPausing = false;
  /** No early attempt comes before this time. */
  private restUntil = -Infinity;
  /** Set from the first eager pause on, if there is a document. */
  private dom?: DomWatch;
  private readonly stopWatching = activity.watch((ran) => {
    this.onActivity(ran);
    this.onChange();
  });

  constructor(private readonly onChange: () => void) {}

  status(): WaitFacts['activity'] {
    const delay = this.delay();
    if (delay === Infinity) return 'none';
    return delay > 0 ? 'rationed' : 'affordable';
  }

  /** The time until the wait may make an early attempt. `Infinity` if nothing has run. */
  delay(): ProcessMs {
    return Math.max(this.delayByBudget(), this.restUntil - processTime.now());
  }

  isResting(): boolean {
    return processTime.now() < this.restUntil;
  }

  private delayByBudget(): number {
    if (this.hasDomChanged) return this.budget.restForShare(processTime.now());
    return this.isMissed || this.seenCount !== activity.count
      ? this.budget.rest(processTime.now())
      : Infinity;
  }

  endPause(): void {
    this.isPausing = false;
    this.attempt = {
      startedAt: processTime.now(),
      latestId: activity.latestId,
      count: activity.count,
    };
    this.isMissed = false;
    this.hasDomChanged = false;
  }

  /** What ran during the attempt is taken for the attempt's own work, but see `onActivity`. */
  beginPause({ eager, rest = 0 }: Pause): void {
    this.isPausing = true;
    this.restUntil = processTime.now() + rest;
    if (eager) {
      this.dom ??= watchDom(() => this.onDomChange());
      this.dom?.skip();
    }
    if (!this.attempt) return;
    this.budget.spend(this.attempt.startedAt, processTime.now());
    this.seenCount = activity.count;
    this.onActivity(activity.ran);
  }

  close(): void {
    this.stopWatching();
    this.dom?.stop();
  }

  /** During an attempt, the change may be the attempt's own, so it is rationed like the rest. */
  private onDomChange(): void {
    if (this.isPausing) this.hasDomChanged = true;
    else this.isMissed = true;
    this.onChange();
  }

  /** Work that was started before an attempt is not the attempt's own. */
  private onActivity({ oldestId, hasWaitEnded }: Ran): void {
    const { attempt } = this;
    if (!attempt) return;
    const hasOlderWorkRun = oldestId <= attempt.latestId && activity.count !== attempt.count;
    // The end of another wait is reported before the code that awaited it runs.
    this.isMissed ||= hasOlderWorkRun || hasWaitEnded;
  }
}

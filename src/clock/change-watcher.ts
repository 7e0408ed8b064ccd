import { EagerBudget } from '../core';
import { activity } from '../host/pending/activity';
import { now } from '../host/real-timers';
import type { WaitFacts } from './advance/needs';

/** Whether anything has run since one wait's last attempt, and when it may make another. */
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

  status(): WaitFacts['activity'] {
    const delay = this.delay();
    if (delay === Infinity) return 'none';
    return delay > 0 ? 'rationed' : 'affordable';
  }

  /** The real ms until the wait may make an early attempt. `Infinity` if nothing has run. */
  delay(): number {
    if (this.hasDomChanged) return this.budget.restForShare(now());
    return this.isMissed || this.seenCount !== activity.count ? this.budget.rest(now()) : Infinity;
  }

  beginAttempt(): void {
    this.attempt = { startedAt: now(), latestId: activity.latestId, count: activity.count };
    this.isMissed = false;
    this.hasDomChanged = false;
  }

  /** What ran during the attempt is taken for the attempt's own work, but see `onActivity`. */
  endAttempt(): void {
    if (!this.attempt) return;
    this.budget.spend(this.attempt.startedAt, now());
    this.seenCount = activity.count;
    this.onActivity(activity.oldestId);
  }

  /** During an attempt, the change may be the attempt's own, so it is rationed like the rest. */
  onDomChange(isPausing: boolean): void {
    if (isPausing) this.hasDomChanged = true;
    else this.isMissed = true;
  }

  /** Work that was started before an attempt is not the attempt's own. */
  onActivity(oldestId: number): void {
    const { attempt } = this;
    if (!attempt || oldestId > attempt.latestId) return;
    // The end of another wait is reported before the code that awaited it runs.
    this.isMissed ||= activity.count !== attempt.count || oldestId === -Infinity;
  }
}

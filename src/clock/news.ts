import { EagerBudget } from '../core';
import { activity } from '../host/activity';
import { now } from '../host/real-timers';

/** Whether anything has run that one wait has not looked at, and when it may look. */
export class News {
  private readonly budget = new EagerBudget();
  /** Unset for the first attempt, which is often slow from cold code, and so is free. */
  private look?: { startedAt: number; latestId: number; count: number };
  /** Unset at first, as the code that started the wait runs on after the first attempt. */
  private seen?: number;
  private isMissed = false;
  private hasDomChanged = false;

  exists(): boolean {
    return this.isMissed || this.hasDomChanged || this.seen !== activity.count;
  }

  /** The real ms until the wait may make an early attempt. */
  delay(): number {
    if (this.hasDomChanged) return this.budget.restForShare(now());
    return this.exists() ? this.budget.rest(now()) : Infinity;
  }

  beginLook(): void {
    this.look = { startedAt: now(), latestId: activity.latestId, count: activity.count };
    this.isMissed = this.hasDomChanged = false;
  }

  /** What ran during the attempt is taken for the attempt's own work, but see `onActivity`. */
  endLook(): void {
    if (!this.look) return;
    this.budget.spend(this.look.startedAt, now());
    this.seen = activity.count;
    this.onActivity(activity.oldestId);
  }

  /** During an attempt, the change may be the attempt's own, so it is rationed like other news. */
  onDomChange(isAsleep: boolean): void {
    if (isAsleep) this.hasDomChanged = true;
    else this.isMissed = true;
  }

  /** Work that was started before an attempt is not the attempt's own. */
  onActivity(oldestId: number): void {
    const { look } = this;
    if (!look || oldestId > look.latestId) return;
    // The end of another wait is reported before the code that awaited it runs.
    this.isMissed ||= activity.count !== look.count || oldestId === -Infinity;
  }
}

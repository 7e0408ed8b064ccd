import { EagerBudget } from '../core';
import { activity } from '../host/activity';
import { now } from '../host/real-timers';

/** Whether anything has run that one wait has not looked at, and when it may look. */
export class News {
  private readonly budget = new EagerBudget();
  /** Unset for the first attempt, which is often slow from cold code, and so is free. */
  private look?: { startedAt: number; count: number };
  /** Unset at first, as the code that started the wait runs on after the first attempt. */
  private seen?: number;
  private isMissed = false;

  exists(): boolean {
    return this.isMissed || this.seen !== activity.count;
  }

  /** The real ms until the wait may make an early attempt. */
  delay(): number {
    return this.exists() ? this.budget.rest(now()) : Infinity;
  }

  beginLook(): void {
    this.look = { startedAt: now(), count: activity.count };
    this.isMissed = false;
  }

  /** What ran during the attempt is taken for the attempt's own work… */
  endLook(): void {
    if (!this.look) return;
    this.budget.spend(this.look.startedAt, now());
    this.seen = activity.count;
    this.onActivity(activity.oldestStart);
  }

  /** …unless it was started before it. */
  onActivity(oldestStart: number): void {
    const { look } = this;
    this.isMissed ||= !!look && oldestStart < look.startedAt && activity.count !== look.count;
  }
}

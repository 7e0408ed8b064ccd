// When a wait gives up, on either clock.
import type { Settings } from '../core';
import { activity } from '../host/pending/activity';
import { isAtLeast, LEAST_PATIENCE_MS, patienceToGiveUp, statusOf } from '../host/pending/status';
import { isTimed, type Work } from '../host/pending/work';

/** The time that a wait has taken. */
export interface TimeSpent {
  /** On its clock, which may be fake. */
  elapsed(): number;
  /** In real ms. On a fake clock, that is without stalls. */
  realAge(): number;
  isFake(): boolean;
}

export class Deadline {
  /** The real ms for which the wait listens, and before which it does not give up. */
  readonly listeningTime: number;
  /** For how long one piece of work may keep a fake clock from jumping, in real ms. */
  readonly patience: number;

  constructor(
    private readonly settings: Pick<Settings, 'timeout' | 'realTimeout' | 'advanceTimers'>,
    private readonly spent: TimeSpent,
  ) {
    this.listeningTime = Math.min(settings.timeout, settings.realTimeout);
    this.patience = Math.max(this.listeningTime, LEAST_PATIENCE_MS);
  }

  /** The ms by which the wait's clock may still move. */
  timeLeft(): number {
    const left = this.settings.timeout - this.spent.elapsed();
    if (this.spent.isFake()) return Math.max(0, Math.floor(left));
    // A wait that has left a fake clock still gets its real time.
    return Math.max(0, left, this.listeningTime - this.spent.realAge());
  }

  isListening(): boolean {
    return this.spent.realAge() < this.listeningTime;
  }

  hasPassed(): boolean {
    if (this.timeLeft() > 0 || this.isListening()) return false;
    return this.spent.realAge() >= this.settings.timeout || this.awaitedWork().length === 0;
  }

  /** The real work for whose sake the wait goes on after its fake time is spent. */
  awaitedWork(): Work[] {
    if (!this.spent.isFake()) return [];
    const { timeout, realTimeout, advanceTimers } = this.settings;
    const age = this.spent.realAge();
    const patience = patienceToGiveUp(this.patience, age, timeout - age);
    const least = realTimeout > 0 ? 'listening' : 'pending';
    const hasHadItsTime = (work: Work): boolean => advanceTimers === 'all' && isTimed(work);
    return activity
      .read()
      .filter((work) => !hasHadItsTime(work) && isAtLeast(statusOf(work, patience), least));
  }
}

import { ignore, type Cancel, type Settings, type Span } from '../../core';
import { activity } from '../../host/pending/activity';
import {
  isAtLeast,
  LEAST_PATIENCE_MS,
  patienceToGiveUp,
  statusOf,
} from '../../host/pending/status';
import type { Work } from '../../host/pending/work';
import type { ChangeWatcher } from '../change-watcher';
import type { Sleeping } from '../sleeps';
import type { JumpLog } from './jump-log';
import type { AdvanceLoop, AroundMove, Waiter } from './loop';
import { upTo, wakesAt, type Moment, type Needs, type WaitFacts } from './needs';

export interface ClockSettings extends Pick<Settings, 'timeout' | 'realTimeout' | 'advanceTimers'> {
  aroundMove?: AroundMove;
  /** Is told when the wait joins a fake clock, and gives what to call when it leaves. */
  onFakeClock?: () => Cancel;
}

/** What stays with a wait as it goes from one clock to another. */
export interface WaitParts extends Pick<Waiter, 'onError' | 'onUninstalled'> {
  readonly settings: ClockSettings;
  readonly changes: ChangeWatcher;
  readonly jumpLog: JumpLog;
}

/** For how long one piece of work may keep a fake clock from jumping, in real ms. */
export function patienceOf({ timeout, realTimeout }: ClockSettings): number {
  return Math.max(Math.min(timeout, realTimeout), LEAST_PATIENCE_MS);
}

/** One wait's part in the loop of a fake clock, and when it gives up. Its other rules are in needs.ts. */
export class Participant implements Waiter {
  readonly patience: number;
  readonly keepsRealPace: boolean;
  readonly aroundMove: AroundMove | undefined;
  readonly jumpLog: JumpLog;
  readonly leave: Cancel;
  /** The real ms for which it listens, and before which it does not give up. */
  private readonly listeningTime: number;
  /** The loop's fake time at which the wait would have begun. */
  private readonly origin: number;
  /** The loop's real time at which the wait would have joined it. */
  private readonly realOrigin: number;
  /** Unset while the wait's own code runs. */
  private sleeping?: Sleeping & { readonly realStart: number };
  private wakings = 0;
  /** Since it was last woken. */
  private hasTimerRun = false;
  /** Set from the end of a pause to the start of the next. */
  private endAttempt: Cancel = ignore;

  constructor(
    readonly loop: AdvanceLoop,
    private readonly wait: WaitParts,
    spent: Span,
  ) {
    const { timeout, realTimeout, advanceTimers, aroundMove, onFakeClock } = wait.settings;
    this.listeningTime = Math.min(timeout, realTimeout);
    this.patience = patienceOf(wait.settings);
    this.keepsRealPace = advanceTimers === 'realTime';
    this.aroundMove = aroundMove;
    this.jumpLog = wait.jumpLog;
    this.origin = loop.time.now() - spent.ms;
    this.realOrigin = loop.realTime - spent.realMs;
    const leaveLoop = loop.join(this);
    const onLeave = onFakeClock?.();
    this.leave = () => {
      leaveLoop();
      onLeave?.();
    };
  }

  elapsed(): number {
    return this.loop.time.now() - this.origin;
  }

  /** The real ms that the wait has spent on fake clocks, without stalls. */
  realAge(): number {
    return this.loop.realTime - this.realOrigin;
  }

  begin(sleeping: Sleeping): Cancel {
    if (sleeping.sleep.pause) this.endAttempt();
    this.sleeping = { ...sleeping, realStart: this.loop.realTime };
    this.loop.start();
    return () => {
      this.sleeping = undefined;
    };
  }

  /** The real work for whose sake the wait goes on after its fake time is spent. */
  awaitedWork(): Work[] {
    const { timeout, realTimeout } = this.wait.settings;
    const age = this.realAge();
    const patience = patienceToGiveUp(this.patience, age, timeout - age);
    const least = realTimeout > 0 ? 'listening' : 'pending';
    return activity.read().filter((work) => isAtLeast(statusOf(work, patience), least));
  }

  expired(elapsed = this.elapsed()): boolean {
    if (this.timeLeft(elapsed) > 0 || this.isListening()) return false;
    return this.realAge() >= this.wait.settings.timeout || this.awaitedWork().length === 0;
  }

  needs(): Needs {
    const facts = this.facts();
    return (
      this.sleeping?.sleep.needs(facts) ?? { ...upTo(facts.timeLeft, facts), holdsClock: true }
    );
  }

  wakeIfDue(moment: Moment): void {
    if (!wakesAt(this.needs(), moment)) return;
    this.wakings++;
    this.hasTimerRun = false;
    if (this.sleeping?.sleep.pause) this.endAttempt = activity.beginAttempt();
    this.sleeping?.end();
  }

  onTimerRun(): void {
    this.hasTimerRun = true;
  }

  onError(error: unknown): void {
    this.wait.onError(error);
  }

  onUninstalled(): void {
    this.wait.onUninstalled();
  }

  private facts(): WaitFacts {
    const { sleeping } = this;
    const elapsed = this.elapsed();
    return {
      elapsed,
      timeLeft: this.timeLeft(elapsed),
      isExpired: this.expired(elapsed),
      isListening: this.isListening(),
      listeningTime: this.listeningTime,
      keepsRealPace: this.keepsRealPace,
      slept: sleeping ? elapsed - sleeping.start : 0,
      realSlept: sleeping ? this.loop.realTime - sleeping.realStart : 0,
      wakings: this.wakings,
      hasTimerRun: this.hasTimerRun,
      activity: this.wait.changes.status(),
    };
  }

  private timeLeft(elapsed: number): number {
    return Math.max(0, Math.floor(this.wait.settings.timeout - elapsed));
  }

  private isListening(): boolean {
    return this.realAge() < this.listeningTime;
  }
}

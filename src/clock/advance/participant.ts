import { ignore, type Cancel, type Settings, type Span } from '../../core';
import { activity } from '../../host/pending/activity';
import { hasOwnClock } from '../../host/pending/work';
import type { ChangeWatcher } from '../change-watcher';
import type { Deadline } from '../deadline';
import type { Sleeping } from '../sleeps';
import { AttemptTimers } from './attempt-timers';
import type { JumpLog } from './jump-log';
import type { AdvanceLoop, AroundMove, Waiter } from './loop';
import { wakesAt, whileAwake, type Moment, type Needs, type WaitFacts } from './needs';

export interface ClockSettings extends Pick<Settings, 'timeout' | 'realTimeout' | 'advanceTimers'> {
  /** Whether a pause lasts at least as long as the attempt before it has blocked the process. */
  restsAfterBlocking?: boolean;
  aroundMove?: AroundMove;
  /** Is told when the wait joins a fake clock, and gives what to call when it leaves. */
  onFakeClock?: () => Cancel;
}

/** What stays with a wait as it goes from one clock to another. */
export interface WaitParts extends Pick<Waiter, 'onError' | 'onUninstalled'> {
  readonly settings: ClockSettings;
  readonly deadline: Deadline;
  readonly changes: ChangeWatcher;
  readonly jumpLog: JumpLog;
}

/** One wait's part in the loop of a fake clock. Its rules are in needs.ts. */
export class Participant implements Waiter {
  readonly patience: number;
  readonly keepsRealPace: boolean;
  readonly movesRealTimers: boolean;
  readonly aroundMove: AroundMove | undefined;
  readonly jumpLog: JumpLog;
  readonly leave: Cancel;
  /** The loop's fake time at which the wait would have begun. */
  private readonly origin: number;
  /** The loop's real time at which the wait would have joined it. */
  private readonly realOrigin: number;
  /** Unset while the wait's own code runs. */
  private sleeping?: Sleeping & { readonly realStart: number };
  private wakings = 0;
  /** Since it was last woken. */
  private hasTimerRun = false;
  private isAfterOwnTimer = false;
  private readonly attemptTimers: AttemptTimers;
  /** Set from the end of a pause to the start of the next. */
  private endAttempt: Cancel = ignore;

  constructor(
    readonly loop: AdvanceLoop,
    private readonly wait: WaitParts,
    spent: Span,
  ) {
    const { advanceTimers, aroundMove, onFakeClock } = wait.settings;
    this.patience = wait.deadline.patience;
    this.keepsRealPace = advanceTimers === 'realTime';
    this.movesRealTimers = advanceTimers === 'all';
    this.aroundMove = aroundMove;
    this.jumpLog = wait.jumpLog;
    this.attemptTimers = new AttemptTimers(loop.timers);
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

  needs(): Needs {
    const facts = this.facts();
    return this.sleeping?.sleep.needs(facts) ?? whileAwake(facts);
  }

  wakeIfDue(moment: Moment): void {
    if (!wakesAt(this.needs(), moment)) return;
    this.wakings++;
    this.hasTimerRun = false;
    this.isAfterOwnTimer = false;
    if (this.sleeping?.sleep.pause) this.endAttempt = this.beginAttempt();
    this.sleeping?.end();
  }

  onTimerRun(timer: object): void {
    this.isAfterOwnTimer = !this.hasTimerRun && this.attemptTimers.has(timer);
    this.hasTimerRun = !this.isAfterOwnTimer;
  }

  onError(error: unknown): void {
    this.wait.onError(error);
  }

  onUninstalled(): void {
    this.wait.onUninstalled();
  }

  /** Gives what to call once it has settled. */
  private beginAttempt(): Cancel {
    const { callbacks } = activity;
    const endTraffic = activity.beginAttempt();
    this.attemptTimers.beginAttempt();
    return () => {
      this.endAttempt = ignore;
      endTraffic();
      const hasAwaited = activity.callbacks !== callbacks;
      this.attemptTimers.endAttempt(hasAwaited && activity.readUntimed().some(hasOwnClock));
    };
  }

  private facts(): WaitFacts {
    const { sleeping } = this;
    const { deadline, changes } = this.wait;
    const elapsed = this.elapsed();
    return {
      elapsed,
      timeLeft: deadline.timeLeft(),
      isExpired: deadline.hasPassed(),
      isListening: deadline.isListening(),
      listeningTime: deadline.listeningTime,
      keepsRealPace: this.keepsRealPace,
      slept: sleeping ? elapsed - sleeping.start : 0,
      realSlept: sleeping && !changes.isResting() ? this.loop.realTime - sleeping.realStart : 0,
      wakings: this.wakings,
      hasTimerRun: this.hasTimerRun,
      isAfterOwnTimer: this.isAfterOwnTimer,
      activity: changes.status(),
    };
  }
}

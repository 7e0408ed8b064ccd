import { ignore, type Cancel, type FakeMs, type WallMs } from '../core';
import { AttemptTimers } from '../fake-clock/attempt-timers';
import type { JumpLog } from '../fake-clock/jump-log';
import type { AdvanceLoop, AroundMove, Waiter } from '../fake-clock/loop';
import { wakesAt, whileAwake, type Moment, type Needs, type WaitFacts } from '../fake-clock/needs';
import { activity } from '../work/activity';
import { hasOwnClock } from '../work/resources/work';
import type { Sleeping } from './sleeps';
import type { WaitClock } from './wait-clock';

/** One wait's part in the loop of a fake clock. Its rules are in fake-clock/needs.ts. */
export class Participant implements Waiter {
  readonly patience: WallMs;
  readonly keepsRealPace: boolean;
  readonly movesRealTimers: boolean;
  readonly aroundMove: AroundMove | undefined;
  readonly jumpLog: JumpLog;
  readonly leave: Cancel;
  /** The loop's fake time at which the wait would have begun. */
  private readonly origin: FakeMs;
  /** The loop's wall time at which the wait would have joined it. */
  private readonly wallOrigin: WallMs;
  /** Unset while the wait's own code runs. */
  private sleeping?: Sleeping & { readonly wallStart: WallMs };
  private wakings = 0;
  /** Since it was last woken. */
  private hasTimerRun = false;
  private isAfterOwnTimer = false;
  private readonly attemptTimers: AttemptTimers;
  /** Set from the end of a pause to the start of the next. */
  private endAttempt: Cancel = ignore;

  constructor(
    readonly loop: AdvanceLoop,
    private readonly wait: WaitClock,
    elapsed: FakeMs,
    wallElapsed: WallMs,
  ) {
    const { advanceTimers, aroundMove, onFakeClock } = wait.settings;
    this.patience = wait.deadline.patience;
    this.keepsRealPace = advanceTimers === 'realTime';
    this.movesRealTimers = advanceTimers === 'all';
    this.aroundMove = aroundMove;
    this.jumpLog = wait.jumpLog;
    this.attemptTimers = new AttemptTimers(loop.timers);
    this.origin = loop.time.now() - elapsed;
    this.wallOrigin = loop.wallTime - wallElapsed;
    const leaveLoop = loop.join(this);
    const onLeave = onFakeClock?.();
    this.leave = () => {
      leaveLoop();
      onLeave?.();
    };
  }

  elapsed(): FakeMs {
    return this.loop.time.now() - this.origin;
  }

  /** The time that the wait has spent on fake clocks, without stalls. */
  wallElapsed(): WallMs {
    return this.loop.wallTime - this.wallOrigin;
  }

  begin(sleeping: Sleeping): Cancel {
    if (sleeping.sleep.pause) this.endAttempt();
    this.sleeping = { ...sleeping, wallStart: this.loop.wallTime };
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
      wallSlept: sleeping && !changes.isResting() ? this.loop.wallTime - sleeping.wallStart : 0,
      wakings: this.wakings,
      hasTimerRun: this.hasTimerRun,
      isAfterOwnTimer: this.isAfterOwnTimer,
      activity: changes.status(),
    };
  }
}

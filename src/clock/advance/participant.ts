import type { Cancel, Settings, Span } from '../../core';
import { activity } from '../../host/pending/activity';
import type { Work } from '../../host/pending/work';
import { needsOf, wakesAt, type Needs, type Moment, type Sleep } from './needs';
import type { AroundMove, AdvanceLoop, Waiter } from './loop';
import type { JumpLog } from './jump-log';
import { LEAST_HOLD_MS, mayEndInTime } from '../../host/pending/status';
import type { ChangeWatcher } from '../change-watcher';

export interface ClockSettings extends Pick<Settings, 'timeout' | 'realTimeout' | 'advanceTimers'> {
  aroundMove?: AroundMove;
  /** Is told when the wait joins a fake clock, and gives what to call when it leaves. */
  onFakeClock?: () => Cancel;
}

/** A sleep that has begun. */
export interface Sleeping {
  readonly sleep: Sleep;
  /** The wait's elapsed time at which it began. */
  readonly start: number;
  readonly end: () => void;
}

/** What stays with a wait as it goes from one clock to another. */
export interface WaitParts extends Pick<Waiter, 'onError' | 'onUninstalled'> {
  readonly settings: ClockSettings;
  readonly unseen: ChangeWatcher;
  readonly jumpLog: JumpLog;
}

/** One wait's state on a fake clock, and when it gives up. Its other rules are in needs.ts. */
export class Participant implements Waiter {
  readonly holdLimit: number;
  readonly keepsRealPace: boolean;
  readonly aroundMove: AroundMove | undefined;
  readonly jumpLog: JumpLog;
  readonly leave: Cancel;
  /** The real ms for which it listens, and before which it does not give up. */
  private readonly listeningTime: number;
  /** The clock's fake time at which the wait would have begun. */
  private readonly origin: number;
  /** The clock's real time at which the wait would have joined it. */
  private readonly realOrigin: number;
  /** Unset while the wait's own code runs. */
  private sleeping?: Sleeping & { readonly realStart: number };
  private wakings = 0;
  /** Since it was last woken. */
  private hasTimerRun = false;

  constructor(
    readonly clock: AdvanceLoop,
    private readonly wait: WaitParts,
    spent: Span,
  ) {
    const { timeout, realTimeout, advanceTimers, aroundMove, onFakeClock } = wait.settings;
    this.listeningTime = Math.min(timeout, realTimeout);
    this.holdLimit = Math.max(this.listeningTime, LEAST_HOLD_MS);
    this.keepsRealPace = advanceTimers === 'realTime';
    this.aroundMove = aroundMove;
    this.jumpLog = wait.jumpLog;
    this.origin = clock.time.now() - spent.ms;
    this.realOrigin = clock.realTime - spent.realMs;
    const leaveClock = clock.join(this);
    const onLeave = onFakeClock?.();
    this.leave = () => {
      leaveClock();
      onLeave?.();
    };
  }

  elapsed(): number {
    return this.clock.time.now() - this.origin;
  }

  begin(sleeping: Sleeping): Cancel {
    this.sleeping = { ...sleeping, realStart: this.clock.realTime };
    this.clock.start();
    return () => {
      this.sleeping = undefined;
    };
  }

  /** The real work for whose sake the wait goes on after its fake time is spent. */
  awaitedWork(): Work[] {
    const { timeout, realTimeout } = this.wait.settings;
    const age = this.realAge();
    const wait = {
      age,
      timeLeft: timeout - age,
      holdLimit: this.holdLimit,
      listens: realTimeout > 0,
    };
    return activity.read().filter((work) => mayEndInTime(work, wait));
  }

  expired(elapsed = this.elapsed()): boolean {
    if (this.timeLeft(elapsed) > 0 || this.isListening()) return false;
    return this.realAge() >= this.wait.settings.timeout || this.awaitedWork().length === 0;
  }

  needs(): Needs {
    const { sleeping } = this;
    const elapsed = this.elapsed();
    return needsOf({
      sleep: sleeping?.sleep,
      elapsed,
      timeLeft: this.timeLeft(elapsed),
      isExpired: this.expired(elapsed),
      isListening: this.isListening(),
      keepsRealPace: this.keepsRealPace,
      holdLimit: this.holdLimit,
      slept: sleeping ? elapsed - sleeping.start : 0,
      realSlept: sleeping ? this.clock.realTime - sleeping.realStart : 0,
      wakings: this.wakings,
      hasTimerRun: this.hasTimerRun,
      activity: this.wait.unseen.status(),
    });
  }

  wakeIfDue(moment: Moment): void {
    if (!wakesAt(this.needs(), moment)) return;
    this.wakings++;
    this.hasTimerRun = false;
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

  private timeLeft(elapsed: number): number {
    return Math.max(0, Math.floor(this.wait.settings.timeout - elapsed));
  }

  realAge(): number {
    return this.clock.realTime - this.realOrigin;
  }

  private isListening(): boolean {
    return this.realAge() < this.listeningTime;
  }
}

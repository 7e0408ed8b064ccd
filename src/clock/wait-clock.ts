import { ignore, type Cancel, type Clock, type Pause } from '../core';
import { activity } from '../host/pending/activity';
import type { Work } from '../host/pending/work';
import { afterAtLeast, now, soon, turn } from '../host/real-timers';
import { JumpLog } from './advance/jump-log';
import { findAdvanceLoop } from './advance/loop';
import { Participant, patienceOf, type ClockSettings, type WaitParts } from './advance/participant';
import { ChangeWatcher } from './change-watcher';
import { allowedSkip, sleepOnRealClock } from './real-sleep';
import { skipping, timerTime, type Outlook, type SkipLimit } from './skipped-time';
import { advancing, awaitingForEver, awaitingUntilDeadline, frozen, pausing } from './sleeps';
import type { RealFacts, Sleep, Sleeping } from './sleeps';

/** A fake clock that stands still until this is cancelled. */
export interface Frozen {
  /** Whether it has a timer to run at this instant, or has run one since it was last asked. */
  hasWork: () => boolean;
  cancel: Cancel;
}

/** One wait's clock. It hands each sleep to the fake clock while one is installed, else to the real one. */
export class WaitClock implements Clock, WaitParts, SkipLimit {
  readonly turn = turn;
  readonly changes = new ChangeWatcher(() => this.onChange());
  readonly jumpLog = new JumpLog();
  readonly patience: number;
  /** Whether any of the wait's time was fake. */
  wasFake = false;
  /** Set while the wait is on a fake clock. */
  private fake?: Participant;
  private readonly wallStart = now();
  private readonly realStart = timerTime();
  /** The reading of the real clock at which the wait would have begun, had it all been real. */
  private realOrigin = this.realStart;
  /** That of the clocks which the wait has left. */
  private realTimeOnFakeClocks = 0;
  /** Unset while the wait's own code runs. */
  private sleeping?: Sleeping;
  /** Undoes whatever is scheduled, on either clock. */
  private cancel: Cancel = ignore;

  constructor(
    readonly settings: ClockSettings,
    readonly onError: (error: unknown) => void,
  ) {
    this.patience = patienceOf(settings);
    this.chooseClock(0);
    skipping.waits.add(this);
  }

  elapsed(): number {
    return this.fake?.elapsed() ?? timerTime() - this.realOrigin;
  }

  realElapsed(): number {
    return timerTime() - this.realStart;
  }

  /** The same without the sleeps that have been skipped. */
  wallElapsed(): number {
    return now() - this.wallStart;
  }

  expired(): boolean {
    return this.fake?.expired() ?? this.realTimeLeft() <= 0;
  }

  isFake(): boolean {
    return !!this.fake;
  }

  /** Whether fake timers are installed, or were at an earlier step. */
  hasBeenFake(): boolean {
    this.chooseClock();
    return this.wasFake;
  }

  /** The real work that kept the wait going under fake timers. */
  awaitedWork(): Work[] {
    return this.fake?.awaitedWork() ?? [];
  }

  /** All real work but the timers whose place on a fake clock is still ahead. */
  workDueByNow(): Work[] {
    return activity.read().filter((work) => this.fake?.loop.time.until(work) === 0);
  }

  sleep(pause: Pause, wake: () => void): Cancel {
    return this.pause(pause, true, wake);
  }

  /** Sleeps for the whole pause, also once the time is up. */
  sleepPastDeadline(pause: Pause, wake: () => void): Cancel {
    return this.pause(pause, false, wake);
  }

  /** Also gives up once the wait has taken `realLimit` real ms, on whichever clock. */
  watchDeadline(giveUp: () => void, realLimit = Infinity): Cancel {
    const hasRealLimit = realLimit < Infinity;
    const stopLimit = hasRealLimit ? afterAtLeast(realLimit - this.wallElapsed(), giveUp) : ignore;
    const stopSleep = this.begin(awaitingUntilDeadline(hasRealLimit), () => {
      this.cancel = turn(giveUp);
    });
    return () => {
      stopLimit();
      stopSleep();
    };
  }

  overtime(realMs: number, giveUp: () => void): Cancel {
    const { cancel } = this.freeze();
    // After a stall, the I/O that is ready comes first.
    let stopTimer = afterAtLeast(realMs, () => {
      stopTimer = soon(giveUp);
    });
    return () => {
      stopTimer();
      cancel();
    };
  }

  /** Keeps time running during async work that is never given up on. */
  runPastDeadline(): Cancel {
    return this.begin(awaitingForEver, ignore);
  }

  /** Lets exactly `ms` pass. */
  advance(ms: number, done: () => void): Cancel {
    return this.begin(advancing(ms), done);
  }

  freeze({ flushes = false } = {}): Frozen {
    const cancel = this.begin(frozen(flushes), ignore);
    let timersRun = this.fake?.loop.dueTimersRun;
    const hasWork = (): boolean => {
      const before = timersRun;
      timersRun = this.fake?.loop.dueTimersRun;
      return timersRun !== before || !!this.fake?.loop.hasDueTimer(flushes);
    };
    return { hasWork, cancel };
  }

  onUninstalled(): void {
    this.chooseClock();
    this.schedule();
  }

  allowedSkip(outlook: Outlook): number {
    const { sleeping, settings } = this;
    if (!sleeping || this.fake || settings.advanceTimers === 'realTime') return 0;
    const isListening = this.wallElapsed() < Math.min(settings.timeout, settings.realTimeout);
    const facts = { ...this.realFacts(sleeping), isListening };
    return allowedSkip(sleeping.sleep, facts, this.changes, outlook);
  }

  onSkip(): void {
    this.schedule();
  }

  close(): void {
    skipping.waits.delete(this);
    this.fake?.leave();
    this.changes.close();
    // The code that awaited this wait runs now, and may be what another is waiting for.
    activity.report(-Infinity);
  }

  private pause(pause: Pause, hasDeadline: boolean, wake: () => void): Cancel {
    this.changes.beginPause(pause.eager);
    return this.begin(pausing(pause, hasDeadline), () => {
      this.changes.endPause();
      wake();
    });
  }

  private begin(sleep: Sleep, onEnd: () => void): Cancel {
    this.chooseClock();
    // The caller may install fake timers next.
    const stopCheck = this.fake || sleep.pause ? ignore : soon(() => this.onChange());
    const stop = (): void => {
      this.sleeping = undefined;
      stopCheck();
      this.cancel();
    };
    const end = (): void => {
      stop();
      onEnd();
    };
    this.sleeping = { sleep, start: this.elapsed(), end };
    this.schedule();
    skipping.onChange();
    return stop;
  }

  private schedule(): void {
    const { sleeping } = this;
    if (!sleeping) return;
    this.cancel();
    this.cancel = this.fake
      ? this.fake.begin(sleeping)
      : sleepOnRealClock(sleeping, this.realFacts(sleeping), this.changes);
  }

  private realFacts({ start }: Sleeping): RealFacts {
    const elapsed = this.elapsed();
    return { elapsed, slept: elapsed - start, timeLeft: this.realTimeLeft() };
  }

  /** A fake clock's loop finds out for itself. */
  private onChange(): void {
    if (this.fake || !this.sleeping) return;
    const isEager = this.sleeping.sleep.pause?.eager;
    if (isEager && this.changes.delay() === 0) return this.sleeping.end();
    this.chooseClock();
    if (this.fake || isEager) this.schedule();
  }

  /** A wait that has left a fake clock still gets its real time. */
  private realTimeLeft(): number {
    const { timeout, realTimeout } = this.settings;
    return Math.max(timeout - this.elapsed(), Math.min(timeout, realTimeout) - this.realElapsed());
  }

  /** Moves to whichever clock is installed, keeping the time spent so far. */
  private chooseClock(elapsed?: number): void {
    const loop = this.settings.advanceTimers ? findAdvanceLoop() : undefined;
    if (loop === this.fake?.loop) return;
    elapsed ??= Math.floor(this.elapsed());
    this.realTimeOnFakeClocks = this.fake?.realAge() ?? this.realTimeOnFakeClocks;
    this.fake?.leave();
    this.fake =
      loop && new Participant(loop, this, { ms: elapsed, realMs: this.realTimeOnFakeClocks });
    this.realOrigin = timerTime() - elapsed;
    this.wasFake = true;
  }
}

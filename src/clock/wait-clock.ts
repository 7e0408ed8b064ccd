import { ignore, type Cancel, type Clock, type Pause } from '../core';
import { activity } from '../host/pending/activity';
import type { Work } from '../host/pending/work';
import { afterAtLeast, now, soon } from '../host/real-timers';
import { processTime } from '../host/time/process-time';
import { turn } from '../host/time/timers';
import { JumpLog } from './advance/jump-log';
import { findAdvanceLoop } from './advance/loop';
import { whileAwake, type Needs, type WaitFacts } from './advance/needs';
import { Participant, type ClockSettings, type WaitParts } from './advance/participant';
import { Blocking } from './blocking';
import { ChangeWatcher } from './change-watcher';
import { Deadline, type TimeSpent } from './deadline';
import { HoldTimer } from './hold-timer';
import { afterRealLimit, needsOnRealClock, sleepOnRealClock } from './real-sleep';
import { skipping, type SkippableWait } from './skipping';
import { advancing, awaitingForEver, awaitingUntilDeadline, frozen, pausing } from './sleeps';
import type { Sleep, Sleeping } from './sleeps';

/** A fake clock that stands still until this is cancelled. */
export interface Frozen {
  /** Whether it has a timer to run at this instant, or has run one since it was last asked. */
  hasWork: () => boolean;
  cancel: Cancel;
}

/** The facts by which a fake clock wakes a wait. On the real one, the wait has a timer of its own. */
const NEVER_WOKEN = {
  isExpired: false,
  realSlept: 0,
  wakings: 0,
  hasTimerRun: false,
  isAfterOwnTimer: false,
  activity: 'none',
} as const;

/** One wait's clock. It hands each sleep to the fake clock while one is installed, else to the real one. */
export class WaitClock implements Clock, WaitParts, TimeSpent, SkippableWait {
  readonly turn = turn;
  readonly changes = new ChangeWatcher(() => this.onChange());
  readonly jumpLog = new JumpLog();
  readonly deadline: Deadline;
  /** Whether any of the wait's time was fake. */
  wasFake = false;
  /** Set while the wait is on a fake clock. */
  private fake?: Participant;
  private readonly blocking = new Blocking();
  private readonly holdTimer = new HoldTimer(
    () => this.sleeping?.sleep.pause && this.sleeping.end(),
  );
  private readonly wallStart = now();
  private realStart = processTime.now();
  private readonly skippedBefore = processTime.skipped;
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
    this.deadline = new Deadline(settings, this);
    this.chooseClock(0);
    skipping.waits.add(this);
  }

  elapsed(): number {
    return this.fake?.elapsed() ?? processTime.now() - this.realOrigin;
  }

  realElapsed(): number {
    return processTime.now() - this.realStart;
  }

  /** The same without the sleeps that have been skipped. */
  private unskippedElapsed(): number {
    return this.realElapsed() - (processTime.skipped - this.skippedBefore);
  }

  /** The time that has truly passed. */
  wallElapsed(): number {
    return now() - this.wallStart;
  }

  realAge(): number {
    return this.fake?.realAge() ?? this.realElapsed();
  }

  expired(): boolean {
    return this.deadline.hasPassed();
  }

  hasHeld(holdUntil: number): boolean {
    return this.fake ? this.elapsed() >= holdUntil : this.holdTimer.hasReached(holdUntil);
  }

  isFake(): boolean {
    return !!this.fake;
  }

  /** Whether fake timers are installed, or were at an earlier step. */
  hasBeenFake(): boolean {
    this.chooseClock();
    return this.wasFake;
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
    const stopLimit = hasRealLimit
      ? afterRealLimit(() => realLimit - this.unskippedElapsed(), giveUp)
      : ignore;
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

  freeze(mode: 'freeze' | 'flush' = 'freeze'): Frozen {
    const cancel = this.begin(frozen(mode), ignore);
    let timersRun = this.fake?.loop.dueTimersRun;
    const hasWork = (): boolean => {
      const before = timersRun;
      timersRun = this.fake?.loop.dueTimersRun;
      return timersRun !== before || !!this.fake?.loop.hasDueTimer(mode === 'flush');
    };
    return { hasWork, cancel };
  }

  onUninstalled(): void {
    this.chooseClock();
    this.schedule();
  }

  needs(): Needs {
    const { sleeping } = this;
    const facts = this.realFacts(sleeping?.start ?? 0);
    return sleeping && !this.fake ? needsOnRealClock(sleeping.sleep, facts) : whileAwake(facts);
  }

  countRealTime(): void {
    const uncounted = Math.floor(this.wallElapsed() - this.unskippedElapsed());
    if (uncounted <= 0) return;
    this.realStart -= uncounted;
    this.realOrigin -= uncounted;
    if (!this.fake) this.schedule();
  }

  close(): void {
    skipping.waits.delete(this);
    this.fake?.leave();
    this.changes.close();
    this.holdTimer.set(undefined, 0);
    // The code that awaited this wait runs now, and may be what another is waiting for.
    activity.reportEndOfWait();
  }

  private pause(asked: Pause, hasDeadline: boolean, wake: () => void): Cancel {
    const pause = this.adjust(asked);
    this.changes.beginPause(pause);
    return this.begin(pausing(pause, hasDeadline), () => {
      this.changes.endPause();
      this.blocking.onAttempt();
      wake();
    });
  }

  private adjust(pause: Pause): Pause {
    if (this.holdTimer.hasReached(pause.holdUntil)) return { ...pause, ms: 0 };
    // A callback that is passing must be seen to hold, whatever that costs.
    if (!this.settings.restsAfterBlocking || pause.holdUntil !== undefined) return pause;
    const blocked = this.blocking.measure();
    return blocked > pause.ms ? { ...pause, rest: blocked } : pause;
  }

  private begin(sleep: Sleep, onEnd: () => void): Cancel {
    this.blocking.onAwait();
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
    const { pause } = sleeping.sleep;
    if (pause) this.holdTimer.set(this.fake ? undefined : pause.holdUntil, this.elapsed());
    this.cancel = this.fake
      ? this.fake.begin(sleeping)
      : sleepOnRealClock(sleeping, this.realFacts(sleeping.start), this.changes);
  }

  private realFacts(startOfSleep: number): WaitFacts {
    const { listeningTime } = this.deadline;
    const elapsed = this.elapsed();
    return {
      ...NEVER_WOKEN,
      elapsed,
      slept: elapsed - startOfSleep,
      timeLeft: this.deadline.timeLeft(),
      listeningTime,
      // A skip does not shorten the time in which something real may come.
      isListening: this.wallElapsed() < listeningTime,
      keepsRealPace: this.settings.advanceTimers === 'realTime',
    };
  }

  /** A fake clock's loop finds out for itself. */
  private onChange(): void {
    if (this.fake || !this.sleeping) return;
    const isEager = this.sleeping.sleep.pause?.eager;
    if (isEager && this.changes.delay() === 0) return this.sleeping.end();
    this.chooseClock();
    if (this.fake || isEager) this.schedule();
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
    this.realOrigin = processTime.now() - elapsed;
    this.wasFake = true;
  }
}

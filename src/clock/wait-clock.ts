import { ignore, type Cancel, type Clock, type Pause } from '../core';
import { activity } from '../host/pending/activity';
import { watchDom, type DomWatch } from '../host/dom';
import { after, afterAtLeast, now, soon, turn } from '../host/real-timers';
import type { Sleep } from './advance/needs';
import { findAdvanceLoop } from './advance/loop';
import { Participant, type ClockSettings, type Sleeping, type WaitParts } from './advance/participant';
import { JumpLog } from './advance/jump-log';
import { whenStopped } from './process/reading';
import { ChangeWatcher } from './change-watcher';

/** One wait's clock: the fake one while fake timers are installed, else the real one. */
export class WaitClock implements Clock, WaitParts {
  readonly turn = turn;
  readonly unseen = new ChangeWatcher();
  readonly jumpLog = new JumpLog();
  /** Whether any of the wait's time was fake. */
  wasFake = false;
  /** Set while the wait is on a fake clock. */
  private fake?: Participant;
  private readonly realStart = now();
  /** The reading of the real clock at which the wait would have begun, had it all been real. */
  private realOrigin = this.realStart;
  /** That of the clocks which the wait has left. */
  private realTimeOnFakeClocks = 0;
  /** Set from the first eager pause on, if there is a document. */
  private dom?: DomWatch;
  /** Unset while the wait's own code runs. */
  private sleeping?: Sleeping;
  /** Undoes whatever is scheduled, on either clock. */
  private cancel: Cancel = ignore;
  private readonly stopWatching = activity.watch((oldestId) => this.onActivity(oldestId));

  constructor(
    readonly settings: ClockSettings,
    readonly onError: (error: unknown) => void,
  ) {
    this.chooseClock(0);
  }

  elapsed(): number {
    return this.fake?.elapsed() ?? now() - this.realOrigin;
  }

  realElapsed(): number {
    return now() - this.realStart;
  }

  /** Whether fake timers are installed, or were at an earlier step. */
  hasBeenFake(): boolean {
    this.chooseClock();
    return this.wasFake;
  }

  /** The names of the real work that kept the wait going under fake timers. */
  pending(): string[] {
    return this.fake?.awaitedWork().map((work) => work.name) ?? [];
  }

  expired(): boolean {
    return this.fake?.expired() ?? this.realTimeLeft() <= 0;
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
    const stopLimit = hasRealLimit ? afterAtLeast(realLimit - this.realElapsed(), giveUp) : ignore;
    const stopSleep = this.begin({ kind: 'asyncWork', hasDeadline: true, hasRealLimit }, () => {
      this.cancel = turn(giveUp);
    });
    return () => {
      stopLimit();
      stopSleep();
    };
  }

  overtime(realMs: number, giveUp: () => void): Cancel {
    return this.begin({ kind: 'overtime', realMs }, giveUp);
  }

  /** Keeps time running during async work that is never given up on. */
  runPastDeadline(): Cancel {
    return this.begin({ kind: 'asyncWork', hasDeadline: false }, ignore);
  }

  /** Lets running work end, such as a render that is under way. A fake clock stands still. */
  settle(done: (isAnimating: boolean) => void): Cancel {
    this.chooseClock();
    return this.fake ? this.begin({ kind: 'settling' }, () => done(false)) : whenStopped(done);
  }

  /** Lets exactly `ms` pass, and then the work end that is owed at that fake time. */
  advance(ms: number, done: () => void): Cancel {
    return this.begin({ kind: 'advancing', ms }, () => this.begin({ kind: 'finishing' }, done));
  }

  /** Runs what is due on a fake clock, which does not move, until this is cancelled. */
  flush(): Cancel {
    return this.begin({ kind: 'flushing' }, ignore);
  }

  /** Whether a fake timer is left for `flush` to run. */
  hasTimerToFlush(): boolean {
    return this.fake?.clock.nextToFlush()?.dueIn === 0;
  }

  onUninstalled(): void {
    this.chooseClock();
    this.schedule();
  }

  close(): void {
    this.fake?.leave();
    this.stopWatching();
    this.dom?.stop();
    // The code that awaited this wait runs now, and may be what another is waiting for.
    activity.report(-Infinity);
  }

  private pause(pause: Pause, hasDeadline: boolean, wake: () => void): Cancel {
    this.unseen.endAttempt();
    if (pause.eager) {
      this.dom ??= watchDom(() => this.onDomChange());
      this.dom?.skip();
    }
    return this.begin({ kind: 'pause', pause, hasDeadline }, () => {
      this.unseen.beginAttempt();
      wake();
    });
  }

  private begin(sleep: Sleep, onEnd: () => void): Cancel {
    const stop = (): void => {
      this.sleeping = undefined;
      this.cancel();
    };
    const end = (): void => {
      stop();
      onEnd();
    };
    this.chooseClock();
    this.sleeping = { sleep, start: this.elapsed(), end };
    this.schedule();
    return stop;
  }

  private schedule(): void {
    if (!this.sleeping) return;
    this.cancel();
    this.cancel = this.fake?.begin(this.sleeping) ?? this.sleepOnRealClock(this.sleeping);
  }

  private sleepOnRealClock({ sleep, start, end }: Sleeping): Cancel {
    if (sleep.kind === 'settling') return whenStopped(() => end());
    if (sleep.kind === 'advancing') return afterAtLeast(start + sleep.ms - this.elapsed(), end);
    if (sleep.kind === 'overtime') return afterAtLeast(sleep.realMs, end);
    if (sleep.kind === 'finishing') return soon(end);
    if (sleep.kind === 'flushing') return this.awaitWorkOnRealClock(Infinity, end);
    const timeLeft = sleep.hasDeadline ? this.realTimeLeft() : Infinity;
    if (sleep.kind === 'asyncWork') return this.awaitWorkOnRealClock(timeLeft, end);
    const { pause } = sleep;
    const early = pause.eager ? this.unseen.delay() : Infinity;
    if (early === 0) return soon(end);
    const until = Math.min(start + pause.ms, pause.holdUntil ?? Infinity);
    const ms = Math.min(until - this.elapsed(), timeLeft);
    return early < ms ? after(early, end) : afterAtLeast(ms, end);
  }

  private awaitWorkOnRealClock(timeLeft: number, giveUp: () => void): Cancel {
    // The caller may install fake timers next.
    const stopCheck = soon(() => this.onActivity(Infinity));
    // With no deadline, only the work keeps Node alive.
    const stopDeadline = timeLeft < Infinity ? afterAtLeast(timeLeft, giveUp) : ignore;
    return () => {
      stopCheck();
      stopDeadline();
    };
  }

  private onDomChange(): void {
    this.unseen.onDomChange(this.sleeping?.sleep.kind === 'pause');
    this.onActivity(Infinity);
  }

  /** A fake clock's loop finds out for itself. */
  private onActivity(oldestId: number): void {
    this.unseen.onActivity(oldestId);
    if (this.fake || !this.sleeping) return;
    const { sleep, end } = this.sleeping;
    const isEager = sleep.kind === 'pause' && sleep.pause.eager;
    if (isEager && this.unseen.delay() === 0) return end();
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
    const clock = this.settings.advanceTimers ? findAdvanceLoop() : undefined;
    if (clock === this.fake?.clock) return;
    elapsed ??= Math.floor(this.elapsed());
    this.realTimeOnFakeClocks = this.fake?.realAge() ?? this.realTimeOnFakeClocks;
    this.fake?.leave();
    this.fake =
      clock && new Participant(clock, this, { ms: elapsed, realMs: this.realTimeOnFakeClocks });
    this.realOrigin = now() - elapsed;
    this.wasFake = true;
  }
}

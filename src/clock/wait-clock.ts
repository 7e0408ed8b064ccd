// One wait's clock. It hands each sleep to the fake clock while one is installed, and else sets a
// timer in process time.
import { ignore, type Cancel, type Clock, type Pause, type Settings } from '../core';
import type { ProcessMs, WallMs } from '../core';
import type { Horizon } from '../fake-clock/horizon';
import { JumpLog } from '../fake-clock/jump-log';
import { findAdvanceLoop, type AroundMove } from '../fake-clock/loop';
import { OwnSet } from '../node/realm';
import { shared } from '../node/shared';
import { soon, wallNow, wallSince } from '../node/wall-time';
import { processTime } from '../time/process-time';
import { sleepAtLeast, sleepFor, turn } from '../time/timers';
import { activity } from '../work/activity';
import type { Work } from '../work/resources/work';
import { Blocking } from './blocking';
import { ChangeWatcher } from './change-watcher';
import { WaitDeadline } from './deadline';
import { HoldTimer } from './hold-timer';
import { Participant } from './participant';
import { lineSlot } from './setup-line';
import { advancing, awaitingForEver, frozen, pausing } from './sleeps';
import type { ProcessFacts, Sleep, Sleeping } from './sleeps';

interface ClockSettings extends Pick<Settings, 'timeout' | 'realTimeout' | 'advanceTimers'> {
  /** Whether a pause lasts at least as long as the attempt before it has blocked the process. */
  restsAfterBlocking?: boolean;
  aroundMove?: AroundMove;
  /** Is told when the wait joins a fake clock, and gives what to call when it leaves. */
  onFakeClock?: () => Cancel;
}

/** A fake clock that stands still until this is cancelled. */
export interface Frozen {
  /** Whether it has a timer to run at this instant, or has run one since it was last asked. */
  hasWork: () => boolean;
  cancel: Cancel;
}

/** Those of the waits that are under way. */
export const openClocks: Set<WaitClock> = shared('openClocks', () => new OwnSet());

export class WaitClock implements Clock {
  readonly turn = turn;
  readonly changes = new ChangeWatcher(() => this.onChange());
  readonly jumpLog = new JumpLog();
  readonly deadline: WaitDeadline;
  /** Whether any of the wait's time was fake. */
  wasFake = false;
  /** Set while the wait is on a fake clock. */
  fake?: Participant;
  private readonly blocking = new Blocking();
  private readonly holdTimer = new HoldTimer(
    () => this.sleeping?.sleep.pause && this.sleeping.end(),
  );
  private readonly wallStart = wallNow();
  private processStart = processTime.now();
  /** When the wait would have begun, had none of its time been fake. */
  private origin = this.processStart;
  private wallTimeOnFormerClocks: WallMs = 0;
  /** Unset while the wait's own code runs. */
  private sleeping?: Sleeping;
  /** Undoes whatever is scheduled, on either clock. */
  private cancel: Cancel = ignore;

  constructor(
    readonly settings: ClockSettings,
    readonly onError: (error: unknown) => void,
  ) {
    this.deadline = new WaitDeadline(settings, this);
    this.chooseClock(0);
    openClocks.add(this);
  }

  /** Fake time while the wait is on a fake clock, and else process time. `timeout` limits this. */
  elapsed(): number {
    return this.fake?.elapsed() ?? processTime.since(this.origin);
  }

  processElapsed(): ProcessMs {
    return processTime.since(this.processStart);
  }

  wallElapsed(): WallMs {
    return wallSince(this.wallStart);
  }

  /** Makes the wait that much older, but not on a fake clock. */
  addElapsed(ms: ProcessMs): void {
    this.processStart -= ms;
    this.origin -= ms;
    if (!this.fake) this.schedule();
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

  /** What a skip of process time may aim for. Unset while the wait lets none be made. */
  horizon(): Horizon | undefined {
    return this.fake ? undefined : this.sleeping?.sleep.horizon(this.processFacts(this.sleeping));
  }

  sleep(pause: Pause, wake: () => void): Cancel {
    return this.pause(pause, true, wake);
  }

  /** Sleeps for the whole pause, also once the time is up. */
  sleepPastDeadline(pause: Pause, wake: () => void): Cancel {
    return this.pause(pause, false, wake);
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

  /** A wait has one sleep at a time. */
  begin(sleep: Sleep, onEnd: () => void): Cancel {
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
    lineSlot.line?.onSleep();
    return stop;
  }

  onUninstalled(): void {
    this.chooseClock();
    this.schedule();
  }

  close(): void {
    openClocks.delete(this);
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

  /** Schedules the end of the sleep. After each change, it is scheduled anew. */
  private schedule(): void {
    const { sleeping } = this;
    if (!sleeping) return;
    this.cancel();
    const { pause } = sleeping.sleep;
    if (pause) this.holdTimer.set(this.fake ? undefined : pause.holdUntil, this.elapsed());
    this.cancel = this.fake ? this.fake.begin(sleeping) : this.setTimer(sleeping);
  }

  /** No skip goes past this timer, so a wait keeps its cadence under a setup line. */
  private setTimer(sleeping: Sleeping): Cancel {
    const { sleep, end } = sleeping;
    const remaining = sleep.remaining(this.processFacts(sleeping));
    const early = sleep.pause?.eager ? this.changes.delay() : Infinity;
    if (early === 0) return soon(end);
    if (early < remaining) return sleepFor(early, end);
    // With no deadline, only the work that is awaited keeps Node alive.
    return remaining === Infinity && !sleep.pause ? ignore : sleepAtLeast(remaining, end);
  }

  private processFacts({ start }: Sleeping): ProcessFacts {
    const elapsed = this.elapsed();
    // A skip does not shorten the time in which something real may come.
    const isListening = this.wallElapsed() < this.deadline.listeningTime;
    return { elapsed, slept: elapsed - start, timeLeft: this.deadline.timeLeft(), isListening };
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
    this.wallTimeOnFormerClocks = this.fake?.wallElapsed() ?? this.wallTimeOnFormerClocks;
    this.fake?.leave();
    this.fake = loop && new Participant(loop, this, elapsed, this.wallTimeOnFormerClocks);
    this.origin = processTime.now() - elapsed;
    this.wasFake = true;
  }
}

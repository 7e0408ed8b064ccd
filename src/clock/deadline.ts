// When a wait gives up. All that decides it is here, in the order in which it comes:
//
// 1. Its `timeout` is spent, in fake time under fake timers and else in process time.
// 2. On a fake clock it then goes on for real work, up to `timeout` of wall time.
// 3. An attempt that is still in flight gets overtime.
//
// Beside those, `fastForward` has a limit on wall time, which a setup line's last resort may extend.
import { ignore } from '../core';
import type { Cancel, Deadline, ProcessMs, Settings, WallMs } from '../core';
import { OwnMath } from '../node/realm';
import { afterAtLeast, soon } from '../node/wall-time';
import { processTime } from '../time/process-time';
import { sleepAtLeast, turn } from '../time/timers';
import { activity } from '../work/activity';
import { isTimed, type Work } from '../work/resources/work';
import { isAtLeast, LEAST_PATIENCE_MS, patienceToGiveUp, statusOf } from '../work/status';
import { lineSlot } from './setup-line';
import { awaitingUntilDeadline, inOvertime } from './sleeps';
import type { WaitClock } from './wait-clock';

/** Overtime is this many times the slowest earlier attempt, as attempts vary… */
const OVERTIME_FACTOR = 2;
/** …and this much more, as a busy machine can delay the quickest of them… */
const OVERTIME_SLACK_MS = 100;
/** …but at most this, so that a wait with the default timeout ends before Jest's 5000 ms. */
const LONGEST_OVERTIME_MS = 400;
/** A limit is looked at this often, as `catchUpWithWall` may bring it closer. That fits in Jest's last 500 ms. */
const RECHECK_MS = 100;

/** A moment in a wait, or the length of an attempt. */
interface Span {
  readonly onClock: number;
  readonly process: ProcessMs;
}

export class WaitDeadline implements Deadline {
  /** For how long the wait listens. It does not give up before that. */
  readonly listeningTime: WallMs;
  /** For how long one piece of work may keep a fake clock from jumping. */
  readonly patience: WallMs;
  isInOvertime = false;
  private readonly skippedBefore = processTime.skipped;
  /** Set while an attempt is in flight. */
  private attemptStart?: Span;
  /** Unset until an attempt has settled. Without one to judge by, there is no overtime. */
  private slowestAttempt?: Span;

  constructor(
    private readonly settings: Pick<Settings, 'timeout' | 'realTimeout' | 'advanceTimers'>,
    private readonly clock: WaitClock,
  ) {
    this.listeningTime = OwnMath.min(settings.timeout, settings.realTimeout);
    this.patience = OwnMath.max(this.listeningTime, LEAST_PATIENCE_MS);
  }

  hasPassed(): boolean {
    if (this.timeLeft() > 0 || this.isListening()) return false;
    return this.timeOfRealWork() >= this.settings.timeout || this.awaitedWork().length === 0;
  }

  /** Calls back a turn after the deadline or at the end of any overtime, and in any case after `wallLimit`. */
  watch(giveUp: () => void, wallLimit: WallMs = Infinity): Cancel {
    const hasLimit = wallLimit < Infinity;
    const stopLimit = hasLimit ? this.afterLimit(wallLimit, giveUp) : undefined;
    let cancel = this.clock.begin(awaitingUntilDeadline(hasLimit), () => {
      cancel = turn(() => {
        if (!this.attemptStart || !this.slowestAttempt) return giveUp();
        cancel = this.afterOvertime(this.slowestAttempt, giveUp);
      });
    });
    return () => {
      stopLimit?.();
      cancel();
    };
  }

  // 1. The timeout

  /** How far the wait's clock may still move. */
  timeLeft(): number {
    const left = this.settings.timeout - this.clock.elapsed();
    if (this.clock.isFake()) return OwnMath.max(0, OwnMath.floor(left));
    // A wait that has left a fake clock still gets to listen.
    return OwnMath.max(0, left, this.listeningTime - this.timeOfRealWork());
  }

  /** For `waitForIdle`, during which a fake clock does not move. */
  isUpInProcessTime(): boolean {
    return this.clock.processElapsed() >= this.settings.timeout;
  }

  /** Counts in full the wall time that has passed at a slow pace, for when Jest's timeout is near. */
  catchUpWithWall(): void {
    const uncounted = OwnMath.floor(this.clock.wallElapsed() - this.timeWithoutSkips());
    if (uncounted > 0) this.clock.addElapsed(uncounted);
  }

  // 2. Real work beside a fake clock

  /** The time that real work has had: on a fake clock wall time without stalls, and else process time. */
  timeOfRealWork(): number {
    return this.clock.fake?.wallElapsed() ?? this.clock.processElapsed();
  }

  isListening(): boolean {
    return this.timeOfRealWork() < this.listeningTime;
  }

  /** The real work for whose sake the wait goes on after its fake time is spent. */
  awaitedWork(): Work[] {
    if (!this.clock.isFake()) return [];
    const { timeout, realTimeout, advanceTimers } = this.settings;
    const age = this.timeOfRealWork();
    const patience = patienceToGiveUp(this.patience, age, timeout - age);
    const least = realTimeout > 0 ? 'listening' : 'pending';
    const hasHadItsTime = (work: Work): boolean => advanceTimers === 'all' && isTimed(work);
    return activity
      .read()
      .filter((work) => !hasHadItsTime(work) && isAtLeast(statusOf(work, patience), least));
  }

  // 3. Overtime

  beginAttempt(): void {
    this.attemptStart = { onClock: this.clock.elapsed(), process: this.clock.processElapsed() };
  }

  endAttempt(): void {
    const { onClock, process } = this.lengthOfAttempt();
    this.attemptStart = undefined;
    this.slowestAttempt = {
      onClock: OwnMath.max(onClock, this.slowestAttempt?.onClock ?? 0),
      process: OwnMath.max(process, this.slowestAttempt?.process ?? 0),
    };
  }

  isAttemptYoung(): boolean {
    return this.lengthOfAttempt().onClock < (this.slowestAttempt?.onClock ?? 0);
  }

  private lengthOfAttempt(): Span {
    return {
      onClock: this.clock.elapsed() - (this.attemptStart?.onClock ?? 0),
      process: this.clock.processElapsed() - (this.attemptStart?.process ?? 0),
    };
  }

  /** It is process time, as the attempt may be sleeping on a real timer. */
  private afterOvertime(slowest: Span, giveUp: () => void): Cancel {
    this.isInOvertime = true;
    const ms = OwnMath.min(
      OVERTIME_FACTOR * slowest.process + OVERTIME_SLACK_MS,
      LONGEST_OVERTIME_MS,
    );
    const stopSleep = this.clock.begin(inOvertime(ms), ignore);
    // After a stall, the I/O that is ready comes first.
    let stopTimer = sleepAtLeast(ms, () => {
      stopTimer = soon(giveUp);
    });
    return () => {
      stopTimer();
      stopSleep();
    };
  }

  // The limit on wall time

  /** That is wall time, but for what `steady-time` has counted at a slow pace. */
  private timeWithoutSkips(): WallMs {
    return this.clock.processElapsed() - (processTime.skipped - this.skippedBefore);
  }

  /** Like Jest's timeout, it may be extended once. */
  private afterLimit(limit: WallMs, giveUp: () => void): Cancel {
    let isOver = false;
    const extension = lineSlot.line?.onLimit(limit, () => isOver);
    const check = (): void => {
      const left = OwnMath.min(limit - this.timeWithoutSkips(), RECHECK_MS);
      const more = left > 0 ? left : (extension?.() ?? 0);
      if (more > 0) cancel = afterAtLeast(more, check);
      else giveUp();
    };
    let cancel = afterAtLeast(limit - this.timeWithoutSkips(), check);
    return () => {
      isOver = true;
      cancel();
    };
  }
}

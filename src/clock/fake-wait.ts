import type { Cancel, Pause } from '../core';
import type { Work } from '../host/work';
import type { AroundMove, FakeClock, Moment, Move, Waiter } from './fake-clock';
import type { News } from './news';
import { LEAST_HOLD_MS, mayEndInTime } from './process-state';

/** An eager wait may look after this many fake timers, and earns one more look… */
const FREE_LOOKS = 250;
/** …in this many fake ms. It also looks this often, in real ms, while the clock stands still. */
const LOOK_GAP_MS = 50;
/** With no timer to aim for, each jump is this share of the time gone by. */
const EMPTY_JUMP_SHARE = 0.25;

export interface ClockSettings {
  timeout: number;
  realTimeout: number;
  advanceTimers: boolean;
  /** On the real clock, pauses are plain timers, and only the count of attempts ends the wait. */
  isCounted?: boolean;
  /** The deadline cuts neither an attempt nor a pause short. */
  lenient?: boolean;
  aroundMove?: AroundMove;
}

/** A pause between attempts, or without `pause`, the time for which async work is awaited. */
export interface Sleep {
  pause?: Pause;
  /** It ends once the process has stopped running. */
  untilStopped?: boolean;
  /** The elapsed time at which it began. */
  start: number;
  end(): void;
}

/** What a wait's clock gives its part on a fake one. */
type Owner = Waiter['owner'] & { settings: ClockSettings; news: News; elapsed(): number };

/** One wait on a fake clock: how far it lets the clock go, when it looks and when it gives up. */
export class FakeWait implements Waiter {
  readonly holdLimit: number;
  readonly leave: Cancel;
  sleep?: Sleep & { realStart: number };
  private readonly realStart: number;
  private looks = 0;
  hasTimerRun = false;

  constructor(
    readonly clock: FakeClock,
    readonly owner: Owner,
  ) {
    this.holdLimit = Math.max(this.listeningTime(), LEAST_HOLD_MS);
    this.realStart = clock.realTime;
    this.leave = clock.join(this);
  }

  begin(sleep: Sleep): Cancel {
    this.sleep = { ...sleep, realStart: this.clock.realTime };
    this.clock.start();
    return () => (this.sleep = undefined);
  }

  /** The real work for whose sake the wait goes on after its fake time is spent. */
  awaitedWork(): Work[] {
    const { timeout, realTimeout } = this.owner.settings;
    return mayEndInTime(this.waited(), timeout - this.waited(), this.holdLimit, realTimeout > 0);
  }

  expired(): boolean {
    if (this.unspent() > 0 || this.waited() < this.listeningTime()) return false;
    return this.waited() >= this.owner.settings.timeout || this.awaitedWork().length === 0;
  }

  isListening(): boolean {
    return this.mayOverrun() || this.waited() < this.listeningTime();
  }

  reach(): number {
    const holdLeft = (this.sleep?.pause?.holdUntil ?? Infinity) - this.owner.elapsed();
    return Math.max(0, Math.min(this.unspent(), Math.ceil(holdLeft)));
  }

  room(move: Move): number {
    const pause = this.sleep?.pause;
    if (!pause) return this.mayOverrun() && move === 'follow' ? Infinity : this.reach();
    let room = this.timeToNextAttempt();
    if (pause.eager && move === 'toTimer' && this.hasLooksLeft()) room = Infinity;
    if (pause.eager && move === 'acrossNothing') {
      room = Math.max(room, Math.ceil(this.owner.elapsed() * EMPTY_JUMP_SHARE));
    }
    return Math.min(room, this.reach());
  }

  wake(moment: Moment): boolean {
    const { sleep } = this;
    if (!sleep) return false;
    const isOver =
      moment !== 'running' &&
      (sleep.untilStopped || (!this.owner.settings.lenient && this.expired()));
    if (!isOver && !(sleep.pause && this.wantsToLook(sleep.pause, moment))) return false;
    this.looks++;
    this.hasTimerRun = false;
    sleep.end();
    return true;
  }

  private wantsToLook(pause: Pause, moment: Moment): boolean {
    const { news } = this.owner;
    if (pause.eager && news.delay() === 0) return true;
    // While the fake clock stands still, the wait keeps its cadence on the real one.
    const { start, realStart } = this.sleep!;
    const gap = Math.max(pause.ms, this.unspent() > 0 ? LOOK_GAP_MS : 1);
    const isStill = this.owner.elapsed() === start;
    if (isStill && this.clock.realTime - realStart >= gap) return true;
    if (moment === 'running') return false;
    if (this.timeToNextAttempt() === 0) return true;
    if (this.reach() === 0 && (!isStill || this.unspent() > 0)) return true;
    const looksAtChanges = pause.holdUntil !== undefined || (pause.eager && this.hasLooksLeft());
    return looksAtChanges && (this.hasTimerRun || (moment === 'beforeJump' && news.exists()));
  }

  private timeToNextAttempt(): number {
    const { start, pause } = this.sleep!;
    return Math.max(0, start + Math.max(1, Math.ceil(pause!.ms)) - this.owner.elapsed());
  }

  private hasLooksLeft(): boolean {
    return this.looks < FREE_LOOKS + this.owner.elapsed() / LOOK_GAP_MS;
  }

  /** A lenient wait never gives up on an attempt, so one that awaits a fake timer must get it. */
  private mayOverrun(): boolean {
    return this.owner.settings.lenient === true && !this.sleep?.pause;
  }

  private unspent(): number {
    return Math.floor(this.owner.settings.timeout - this.owner.elapsed());
  }

  private waited(): number {
    return this.clock.realTime - this.realStart;
  }

  private listeningTime(): number {
    return Math.min(this.owner.settings.timeout, this.owner.settings.realTimeout);
  }
}

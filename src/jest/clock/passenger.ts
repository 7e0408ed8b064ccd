import type { Cancel, EagerBudget, Pause } from '../../core';
import type { Deadline } from './deadline';
import { now } from './real-timers';

/** Attempts that fake timers may bring forward. Beyond these, a wait tries once an interval. */
const MOST_EARLY_LOOKS = 250;
/** With no timer to aim for, each stride is this share of the time gone by. */
const EMPTY_STRIDE = 0.25;

/** A fake timer ran; real work has run its course; something ran in the process. */
export type News = 'timer' | 'settled' | 'activity';

/** How the fake clock is about to move: with real time, or skipping to a timer or across a void. */
export type Gait = 'follow' | 'toTimer' | 'empty';

interface Ride {
  /** Absent while the wait is busy with async work, rather than sleeping. */
  sleep?: Pause & { dueAt: number; realDueAt?: number };
  arrive(): void;
  /** The fake clock is gone, so the ride must go on by other means. */
  transfer(): void;
}

/** One wait on a shared fake clock: how far it lets the clock go, and when it wants to look. */
export class Passenger {
  /** Between rides the passenger holds the clock still. */
  ride?: Ride;
  private readonly news = new Set<News>(['settled']);
  private earlyLooks = 0;

  constructor(
    private readonly deadline: Deadline,
    private readonly budget: EagerBudget,
    readonly fail: (error: unknown) => void,
  ) {}

  board(pause: Pause | undefined, arrive: () => void, transfer: () => void): Cancel {
    const sleep = pause && {
      ...pause,
      dueAt: this.deadline.elapsed() + Math.max(1, Math.ceil(pause.ms)),
      // With its fake time spent, the wait keeps its cadence on the real clock.
      realDueAt: this.deadline.unspent() <= 0 ? now() + Math.max(1, pause.ms) : undefined,
    };
    this.ride = { sleep, arrive, transfer };
    return () => (this.ride = undefined);
  }

  tell(news: News): void {
    // During an attempt, activity is most likely the attempt's own.
    if (news !== 'activity' || this.ride?.sleep) this.news.add(news);
  }

  /** Fake time to the end of the wait. A timer beyond it is not worth skipping towards. */
  horizon(): number {
    const holdLeft = (this.ride?.sleep?.holdUntil ?? Infinity) - this.deadline.elapsed();
    return Math.max(0, Math.min(this.deadline.unspent(), Math.ceil(holdLeft)));
  }

  /** Real time for which the clock may skip only to a timer, and only with no I/O in flight. */
  patience(): number {
    return this.mayOverrun() ? Infinity : this.deadline.patience();
  }

  /** How far the fake clock may move. */
  room(gait: Gait): number {
    const sleep = this.ride?.sleep;
    if (!sleep) return this.mayOverrun() && gait === 'follow' ? Infinity : this.horizon();
    const elapsed = this.deadline.elapsed();
    let stride = Math.max(0, sleep.dueAt - elapsed);
    if (sleep.eager && this.earlyLooks < MOST_EARLY_LOOKS && gait === 'toTimer') stride = Infinity;
    if (sleep.eager && gait === 'empty')
      stride = Math.max(stride, Math.ceil(elapsed * EMPTY_STRIDE));
    return Math.min(stride, this.horizon());
  }

  /** Real time until the passenger may want to get off, should the fake clock stand still. */
  realDelay(): number {
    const sleep = this.ride?.sleep;
    const isResting = sleep?.eager && this.news.has('activity');
    return Math.min(
      isResting ? this.budget.rest(now()) : Infinity,
      (sleep?.realDueAt ?? Infinity) - now(),
      this.deadline.limits.lenient ? Infinity : this.deadline.remaining(),
    );
  }

  /** Ends the ride if it is time to. Says whether it did. */
  alight(): boolean {
    const { ride, deadline } = this;
    if (!ride) return false;
    const isOver = !deadline.limits.lenient && deadline.remaining() === 0;
    if (!isOver && !(ride.sleep && this.wantsToLook(ride.sleep))) return false;
    this.news.clear();
    this.ride = undefined;
    ride.arrive();
    return true;
  }

  private wantsToLook(sleep: NonNullable<Ride['sleep']>): boolean {
    const { news } = this;
    const isDue =
      sleep.realDueAt === undefined
        ? this.deadline.elapsed() >= sleep.dueAt || this.horizon() === 0
        : now() >= sleep.realDueAt;
    if (isDue || (sleep.holdUntil !== undefined && news.has('timer'))) return true;
    if (!sleep.eager) return false;
    if ((news.has('timer') || news.has('settled')) && this.earlyLooks < MOST_EARLY_LOOKS) {
      this.earlyLooks++;
      return true;
    }
    return news.has('activity') && this.budget.rest(now()) === 0;
  }

  /** A lenient wait never gives up on an attempt, so one that awaits a fake timer must get it. */
  private mayOverrun(): boolean {
    return this.deadline.limits.lenient === true && !this.ride?.sleep;
  }
}

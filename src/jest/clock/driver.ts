import type { Cancel } from '../../core';
import { shared } from '../shared';
import { activity } from './activity';
import { FakeStepper } from './fake-stepper';
import type { FakeTimers } from './fake-timers';
import { findInstalledTimers } from './installed-timers';
import type { Gait, News, Passenger } from './passenger';
import { realIoInFlight } from './real-io';
import { now, settle, soon } from './real-timers';

/**
 * Fake timers after each of which real 0 ms timers, such as React's, are waited for. That can take
 * a millisecond, which dense timers cannot afford for ever.
 */
const CAREFUL_RUNS = 100;
/** Bounds how stale the fake clock gets while it follows real time. */
const LONGEST_REST_MS = 50;

const drivers = shared('drivers', () => new WeakMap<object, Driver>());

/** The driver of the fake clock that is installed at this moment, if any. */
export function currentDriver(): Driver | undefined {
  const installed = findInstalledTimers();
  if (!installed) return undefined;
  const timers = drivers.has(installed.identity) ? undefined : installed.open();
  if (timers) drivers.set(installed.identity, new Driver(installed.identity, timers));
  return drivers.get(installed.identity);
}

/** Moves one fake clock for all the waits on it, never further than the nearest of them allows. */
export class Driver {
  private readonly passengers = new Set<Passenger>();
  private readonly stepper: FakeStepper;
  private cancel?: Cancel;
  private isResting = false;
  private isSkipping = false;
  /** Since the last skip began, something has happened other than the attempts' own I/O. */
  private hasUnseenWork = true;
  private hasLostPassenger = false;
  private runs = 0;
  /** Ties fake time to real time while the one follows the other. */
  private pace?: { offset: number; newestTimer: number };

  constructor(
    private readonly identity: object,
    private readonly timers: FakeTimers,
  ) {
    this.stepper = new FakeStepper(timers);
  }

  now(): number {
    return this.stepper.now();
  }

  hasRealWork(): boolean {
    return this.timers.sparesSetTimeout || realIoInFlight();
  }

  add(passenger: Passenger): void {
    this.passengers.add(passenger);
  }

  remove(passenger: Passenger): void {
    this.passengers.delete(passenger);
    this.hasLostPassenger = true;
    if (this.passengers.size > 0) return this.resume();
    this.cancel?.();
    drivers.delete(this.identity);
  }

  /** A passenger has boarded or left, so the clock may be free to move. */
  resume(): void {
    if (this.isResting || !this.cancel) this.schedule(soon);
  }

  private schedule(when: (callback: () => void) => Cancel, isResting = false): void {
    this.cancel?.();
    this.isResting = isResting;
    this.cancel = when(() => {
      this.cancel?.();
      this.cancel = undefined;
      const passengers = [...this.passengers];
      try {
        this.step(passengers);
      } catch (error) {
        for (const passenger of passengers) passenger.fail(error);
      }
    });
  }

  private step(passengers: Passenger[]): void {
    if (findInstalledTimers()?.identity !== this.identity) {
      return passengers.forEach((passenger) => passenger.ride?.transfer());
    }
    if (passengers.some((passenger) => !passenger.ride)) return;
    if (this.stepper.midInstant) return this.move(0);
    // The code that awaited it has run since.
    if (this.hasLostPassenger) this.tell('settled');
    this.hasLostPassenger = false;

    const patience = -least(passengers, (passenger) => -passenger.patience());
    const isHeld = patience > 0 && this.timers.isBeingAdvanced();
    const next = this.timers.nextIn();
    const horizon = least(passengers, (passenger) => passenger.horizon());
    const gait = isHeld ? 'follow' : this.chooseGait(next, horizon, patience);

    if (this.pausesBeforeSkip(gait, passengers)) return this.schedule(settle);
    if (passengers.filter((passenger) => passenger.alight()).length > 0) return;

    const room = isHeld ? 0 : least(passengers, (passenger) => passenger.room(gait));
    const owed = gait === 'follow' ? this.realTimeOwed() : Infinity;
    const distance = Math.max(0, Math.min(room, Math.floor(owed)));
    if (distance > 0 || (next === 0 && !isHeld)) return this.move(distance);

    const untilMove = room > 0 ? Math.min(next, room) - owed : Infinity;
    const untilWanted = least(passengers, (passenger) => passenger.realDelay());
    this.rest(Math.min(untilMove, untilWanted, patience > 0 ? patience : Infinity));
  }

  private chooseGait(next: number, horizon: number, patience: number): Gait {
    if (next < Infinity && next <= horizon) {
      return patience > 0 && this.hasRealWork() ? 'follow' : 'toTimer';
    }
    // With neither a timer nor a deadline ahead, skipping would have no end.
    return patience > 0 || horizon === Infinity ? 'follow' : 'empty';
  }

  /** Real work may be all that the waits needed, so they look before any time is skipped. */
  private pausesBeforeSkip(gait: Gait, passengers: Passenger[]): boolean {
    const wasSkipping = this.isSkipping;
    this.isSkipping = gait !== 'follow';
    if (!this.isSkipping) this.hasUnseenWork ||= passengers.every(({ ride }) => ride?.sleep);
    if (!this.isSkipping || wasSkipping) return false;
    if (this.hasUnseenWork) this.tell('settled');
    this.hasUnseenWork = false;
    this.pace = undefined;
    return true;
  }

  /** How far the fake clock lags real time. */
  private realTimeOwed(): number {
    const newestTimer = this.timers.newestTimer();
    // Time that passed before a timer was set must not count towards it.
    if (this.pace?.newestTimer !== newestTimer) {
      this.pace = { offset: this.now() - now(), newestTimer };
    }
    return now() + this.pace.offset - this.now();
  }

  private move(limit: number): void {
    const ran = this.stepper.step(limit);
    if (ran) this.tell('timer');
    this.hasUnseenWork ||= ran;
    const isCareful = ran && !this.stepper.midInstant && this.runs++ < CAREFUL_RUNS;
    this.schedule(isCareful ? settle : soon);
  }

  /** Sleeps in real time, until `ms` have passed or something runs. */
  private rest(ms: number): void {
    this.schedule((wake) => {
      const stopTimer = activity.timer(Math.min(ms, LONGEST_REST_MS), wake);
      const stopWatching = activity.watch(() => {
        this.tell('activity');
        wake();
      });
      return () => {
        stopTimer();
        stopWatching();
      };
    }, true);
  }

  private tell(news: News): void {
    for (const passenger of this.passengers) passenger.tell(news);
  }
}

function least(passengers: Passenger[], measure: (passenger: Passenger) => number): number {
  return passengers.reduce(
    (smallest, passenger) => Math.min(smallest, measure(passenger)),
    Infinity,
  );
}

import { EagerBudget, type Cancel, type Clock, type Pause } from '../../core';
import { activity } from './activity';
import { Deadline, type TimeLimits } from './deadline';
import { currentDriver, type Driver } from './driver';
import { eagerSleep } from './eager-sleep';
import { Passenger } from './passenger';
import { after, afterAtLeast, afterInBackground, now, soon, turn } from './real-timers';

/**
 * How often to check, during async work, whether the test has switched to fake timers. It is above
 * the default interval because a cleared timer that was due first still wakes Node's event loop.
 */
const SWITCH_CHECK_MS = 100;

export interface ClockSettings extends TimeLimits {
  advanceTimers: boolean;
}

/** One wait's clock: the fake one while fake timers are installed, else the real one. */
export class WaitClock implements Clock {
  readonly turn = turn;
  /** Whether any of the wait's time was fake. */
  wasFake = false;
  private passenger?: Passenger;
  private readonly deadline: Deadline;
  private readonly budget = new EagerBudget();
  /** When the latest eager pause ended. The first attempt, often slow from cold code, is free. */
  private wokeAt?: number;
  private attemptSpannedTurns = false;

  constructor(
    private readonly settings: ClockSettings,
    private readonly onTimerError: (error: unknown) => void,
  ) {
    this.deadline = new Deadline(settings, this.findDriver());
    this.join();
  }

  elapsed(): number {
    return this.deadline.elapsed();
  }

  realElapsed(): number {
    return this.deadline.realElapsed();
  }

  expired(): boolean {
    return this.deadline.remaining() === 0;
  }

  sleep(pause: Pause, wake: () => void): Cancel {
    if (this.wokeAt !== undefined) this.budget.spend(this.wokeAt, now());
    const start = this.elapsed();
    const arrive = (): void => {
      if (pause.eager) this.wokeAt = now();
      this.attemptSpannedTurns = false;
      wake();
    };
    const dispatch = (rest: Pause): Cancel =>
      this.rideFakeClock(rest, arrive, transfer) ?? this.sleepForReal(rest, arrive);
    const transfer = (): void => {
      cancel = dispatch({ ...pause, ms: pause.ms - (this.elapsed() - start) });
    };
    let cancel = dispatch(pause);
    return () => cancel();
  }

  watchDeadline(giveUp: () => void): Cancel {
    const check = (): void => {
      this.attemptSpannedTurns = true;
      const left = this.timeToCutOff();
      // Without a deadline, only the work itself may keep the process alive.
      const timer = left === Infinity ? afterInBackground : after;
      cancel =
        left === 0
          ? turn(giveUp)
          : (this.rideFakeClock(undefined, check, check) ??
            timer(Math.min(left, SWITCH_CHECK_MS), check));
    };
    let cancel = soon(check);
    return () => cancel();
  }

  close(): void {
    this.leave();
    // The code that awaited this wait runs now, and may be what another is waiting for.
    activity.stir();
  }

  private timeToCutOff(): number {
    return this.settings.lenient ? Infinity : this.deadline.remaining();
  }

  private sleepForReal({ ms, eager, holdUntil = Infinity }: Pause, wake: () => void): Cancel {
    const limit = Math.min(this.timeToCutOff(), holdUntil - this.elapsed());
    if (!eager) {
      return afterAtLeast(Math.min(ms, limit), () => {
        activity.claim();
        wake();
      });
    }
    const isFirst = this.wokeAt === undefined;
    // The extra millisecond keeps an early timer from costing an attempt just short of the limit.
    const length = Math.min(ms, limit + 1);
    const cancel = eagerSleep(length, this.budget, this.attemptSpannedTurns && !isFirst, wake);
    // The code that started the wait has run on since the first attempt, as have its promises.
    if (isFirst) activity.stir();
    return cancel;
  }

  /** Gives `undefined` if there is no fake clock to ride. */
  private rideFakeClock(
    pause: Pause | undefined,
    arrive: () => void,
    transfer: () => void,
  ): Cancel | undefined {
    const driver = this.findDriver();
    if (driver !== this.deadline.driver) {
      this.leave();
      this.deadline.switchTo(driver);
      this.join();
    }
    driver?.resume();
    return this.passenger?.board(pause, arrive, transfer);
  }

  private findDriver(): Driver | undefined {
    return this.settings.advanceTimers ? currentDriver() : undefined;
  }

  private join(): void {
    const { driver } = this.deadline;
    if (!driver) return;
    this.wasFake = true;
    this.passenger = new Passenger(this.deadline, this.budget, this.onTimerError);
    driver.add(this.passenger);
  }

  private leave(): void {
    if (this.passenger) this.deadline.driver?.remove(this.passenger);
    this.passenger = undefined;
  }
}

import { ignore, type Cancel, type Clock, type Pause } from '../core';
import { activity } from '../host/activity';
import { watchDom, type DomWatch } from '../host/dom';
import { after, afterAtLeast, nextTimer, now, soon, turn } from '../host/real-timers';
import { findFakeClock } from './fake-clock';
import { FakeWait, type Sleep, type ClockSettings } from './fake-wait';
import { News } from './news';
import { whenStopped } from './process-state';

/** One wait's clock: the fake one while fake timers are installed, else the real one. */
export class WaitClock implements Clock {
  readonly turn = turn;
  readonly news = new News();
  readonly skipped = new Set<string>();
  /** Whether any of the wait's time was fake. */
  wasFake = false;
  private fake?: FakeWait;
  private readonly realStart = now();
  /** The reading of the current clock at which the wait would have begun. */
  private origin = this.realStart;
  private dom?: DomWatch;
  private current?: Sleep;
  private cancel: Cancel = ignore;
  private readonly stopWatching = activity.watch((oldestId) => this.onActivity(oldestId));

  constructor(
    readonly settings: ClockSettings,
    readonly fail: (error: unknown) => void,
  ) {
    this.chooseClock(0);
  }

  elapsed(): number {
    return (this.fake?.clock.now() ?? now()) - this.origin;
  }

  realElapsed(): number {
    return now() - this.realStart;
  }

  /** The names of the real work that kept the wait going under fake timers. */
  pending(): string[] {
    return this.fake?.awaitedWork().map((work) => work.name) ?? [];
  }

  expired(): boolean {
    return (
      this.fake?.expired() ??
      ((this.settings.isCounted && !this.wasFake) || this.realTimeLeft() <= 0)
    );
  }

  defer(done: () => void): Cancel {
    return nextTimer(done);
  }

  sleep(pause: Pause, wake: () => void): Cancel {
    this.news.endLook();
    if (pause.eager) (this.dom ??= watchDom(() => this.onDomChange()))?.skip();
    return this.begin({ pause }, () => {
      this.news.beginLook();
      wake();
    });
  }

  watchDeadline(giveUp: () => void): Cancel {
    return this.begin({}, () => (this.cancel = turn(giveUp)));
  }

  /** Lets running work end. A fake clock stands still; the real one may leave 0 ms timers. */
  settle(done: () => void): Cancel {
    return this.begin({ untilStopped: true }, done);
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

  private begin(kind: Pick<Sleep, 'pause' | 'untilStopped'>, onEnd: () => void): Cancel {
    const stop = (): void => {
      this.current = undefined;
      this.cancel();
    };
    this.chooseClock();
    this.current = { ...kind, start: this.elapsed(), end: () => (stop(), onEnd()) };
    this.schedule();
    return stop;
  }

  private schedule(): void {
    const sleep = this.current;
    if (!sleep) return;
    this.cancel();
    this.cancel = this.fake?.begin(sleep) ?? this.sleepForReal(sleep);
  }

  private sleepForReal({ pause, untilStopped, start, end }: Sleep): Cancel {
    if (untilStopped) return whenStopped(end, { orIdle: true });
    const left = this.settings.lenient ? Infinity : this.realTimeLeft();
    if (!pause) {
      // The caller may install fake timers next. With no deadline, only the work keeps Node alive.
      const cancels = [soon(() => this.onActivity(Infinity))];
      if (left < Infinity) cancels.push(afterAtLeast(left, end));
      return () => cancels.forEach((cancel) => cancel());
    }
    if (this.settings.isCounted) return after(Math.floor(pause.ms), end);
    const early = pause.eager ? this.news.delay() : Infinity;
    if (early === 0) return soon(end);
    const until = Math.min(start + pause.ms, pause.holdUntil ?? Infinity);
    const ms = Math.min(until - this.elapsed(), left);
    return early < ms ? after(early, end) : afterAtLeast(ms, end);
  }

  private onDomChange(): void {
    this.news.onDomChange(!!this.current?.pause);
    this.onActivity(Infinity);
  }

  private onActivity(oldestId: number): void {
    this.news.onActivity(oldestId);
    if (this.fake || !this.current) return;
    const { pause, end } = this.current;
    if (pause?.eager && this.news.delay() === 0) return end();
    this.chooseClock();
    if (this.fake || pause?.eager) this.schedule();
  }

  /** A wait that has left a fake clock still gets its real time. */
  private realTimeLeft(): number {
    const { timeout, realTimeout } = this.settings;
    return Math.max(timeout - this.elapsed(), Math.min(timeout, realTimeout) - this.realElapsed());
  }

  /** Moves to whichever clock is installed, keeping the time spent so far. */
  private chooseClock(elapsed?: number): void {
    const clock = this.settings.advanceTimers ? findFakeClock() : undefined;
    if (clock === this.fake?.clock) return;
    elapsed ??= Math.floor(this.elapsed());
    this.fake?.leave();
    this.fake = clock && new FakeWait(clock, this);
    this.origin = (clock?.now() ?? now()) - elapsed;
    this.wasFake = true;
  }
}

// The right half of the table in docs/fake-timers.md: how the fake clock moves.
import { NativePromise, ignore, type Cancel } from '../core';
import { activity } from '../host/activity';
import { outsideAttempts } from '../host/context';
import { discountStall } from '../host/hold';
import { after, now, soon } from '../host/real-timers';
import { shared } from '../host/shared';
import type { Work } from '../host/work';
import type { FakeTimers } from './fake-timers';
import { findInstalledTimers } from './installed-timers';
import { survey, type ProcessState } from './process-state';

/** Real time beyond this in one pass of the loop is a stall, and counts for nothing. */
const LONGEST_PASS_MS = 20;
/** A chain of 0 ms fake timers may run this many at one instant. Then each takes 1 ms, as in Node. */
const FREE_ZERO_TIMERS = 100;
/** An immediate takes about this share of a 0 ms timer's time. */
const IMMEDIATE_SHARE = 0.01;

export type AroundMove = (move: () => Promise<void>) => Promise<unknown>;
export type Move = 'follow' | 'toTimer' | 'acrossNothing';
export type Moment = 'running' | 'stopped' | 'beforeJump';

/** A wait, as the fake clock sees it. */
export interface Waiter {
  /** How long one piece of work may hold the clock, in real ms. */
  readonly holdLimit: number;
  readonly owner: {
    settings: { aroundMove?: AroundMove };
    skipped: Set<string>;
    fail(error: unknown): void;
    onUninstalled(): void;
  };
  /** Unset between two sleeps, when the wait holds the clock still. */
  readonly sleep?: object;
  hasTimerRun: boolean;
  /** Whether it is still within its first `realTimeout`. */
  isListening(): boolean;
  /** Fake time to the end of the wait. */
  reach(): number;
  /** How far the clock may move in one go. */
  room(move: Move): number;
  /** Wakes the wait if it is time to. Says whether it did. */
  wake(moment: Moment): boolean;
}

const clocks = shared('fakeClocks', () => new WeakMap<object, FakeClock>());
const fakeDueTimes = shared('fakeDueTimes', () => new WeakMap<object, number>());

/** The fake clock that is installed at this moment, if any. */
export function findFakeClock(): FakeClock | undefined {
  const installed = findInstalledTimers();
  if (!installed) return undefined;
  const timers = clocks.has(installed.identity) ? undefined : installed.open();
  if (timers) clocks.set(installed.identity, new FakeClock(installed.identity, timers));
  return clocks.get(installed.identity);
}

/** Moves one fake clock for all the waits on it, never further than the nearest of them allows. */
export class FakeClock {
  /** The real time that the loop has spent, without stalls. */
  realTime = 0;
  private readonly waits = new Set<Waiter>();
  private loop?: Promise<void>;
  private endPass: () => void = ignore;
  private passEnd = now();
  private fakeTime = 0;
  private lastReading: number;
  /** Real time that the clock has yet to follow. */
  private lag = 0;
  private hasJustRun = false;
  private haveWaitsLooked = false;

  constructor(
    private readonly identity: object,
    private readonly timers: FakeTimers,
  ) {
    this.lastReading = timers.now();
  }

  /** The fake time that has passed. Never goes back, though `jest.clearAllTimers()` does. */
  now(): number {
    const reading = this.timers.now();
    this.fakeTime += Math.max(0, reading - this.lastReading);
    this.lastReading = reading;
    return Math.floor(this.fakeTime);
  }

  /** Adds a wait, and gives the function that removes it. */
  join(wait: Waiter): Cancel {
    this.waits.add(wait);
    this.timers.pause?.();
    return () => {
      if (!this.waits.delete(wait)) return;
      this.haveWaitsLooked = false;
      if (this.waits.size > 0) return;
      clocks.delete(this.identity);
      this.timers.resume?.();
      this.endPass();
    };
  }

  /** The test's timers must not run as part of whichever attempt happens to start the loop. */
  start(): void {
    this.loop ??= outsideAttempts(() => this.run());
  }

  private async run(): Promise<void> {
    const { timers } = this;
    let zeroTimersLeft = FREE_ZERO_TIMERS + timers.count();
    await this.pass(soon);
    // The test's own code has, and may have posted a message that this turn was too early for.
    this.hasJustRun = true;
    while (this.waits.size > 0 && findInstalledTimers()?.identity === this.identity) {
      timers.pause?.();
      const { dueIn = Infinity, isImmediate } = timers.next() ?? {};
      if (dueIn > 0) zeroTimersLeft = FREE_ZERO_TIMERS + timers.count();
      const reach = this.least((wait) => wait.reach());
      const pending = activity.pending().filter((w) => this.timeTo(w) <= Math.min(dueIn, reach));
      const limit = -this.least((wait) => -wait.holdLimit);
      const { state, timers: realTimers, charge } = survey(pending, this.hasJustRun, limit);
      const isHeld = this.isHeld(pending);
      const jump = this.jumpLength(state, dueIn, reach);
      const passStart = this.realTime;

      if (dueIn === 0 && zeroTimersLeft > 0 && !isHeld) {
        // Timers that are due together all run before a wait looks.
        zeroTimersLeft -= isImmediate ? IMMEDIATE_SHARE : 1;
        await this.pass(soon, () => (timers.runNext(), activity.report()));
      } else if (this.wake(state === 'running' ? 'running' : 'stopped')) {
        await this.pass(soon);
      } else if (state === 'running' || isHeld) {
        // Stand still.
        await this.pass(this.hasJustRun ? soon : rest);
      } else if (jump === 0) {
        // Follow real time, but not past a real timer that has yet to fire.
        const room = this.least((wait) => wait.room('follow'));
        await this.follow(dueIn, Math.min(room, ...realTimers.map((work) => this.timeTo(work))));
      } else if (!this.haveWaitsLooked && this.wake('beforeJump')) {
        // Only once, or attempts that do I/O of their own would keep the clock from ever jumping.
        this.haveWaitsLooked = true;
        await this.pass(soon);
      } else {
        // Jump.
        for (const { owner } of this.waits)
          for (const work of pending) owner.skipped.add(work.name);
        this.haveWaitsLooked = false;
        this.lag = 0;
        await this.pass(soon, () => this.move(dueIn, jump));
      }
      charge(this.realTime - passStart);
    }
    for (const { owner } of [...this.waits]) owner.onUninstalled();
  }

  /** How far the clock may jump. 0 while the process is owed a result or is listening. */
  private jumpLength(state: ProcessState, dueIn: number, reach: number): number {
    const isInReach = dueIn < Infinity && dueIn <= reach;
    const isListening =
      (state === 'listening' || !isInReach) && [...this.waits].some((wait) => wait.isListening());
    // With neither a timer nor a deadline ahead, a jump would have no end.
    if (state === 'owed' || isListening || (!isInReach && reach === Infinity)) return 0;
    return this.least((wait) => wait.room(isInReach ? 'toTimer' : 'acrossNothing'));
  }

  private wake(moment: Moment): boolean {
    return [...this.waits].filter((wait) => wait.wake(moment)).length > 0;
  }

  private least(measure: (wait: Waiter) => number): number {
    return [...this.waits].reduce((least, wait) => Math.min(least, measure(wait)), Infinity);
  }

  /** The fake time until a real timer is due. Other work may end at any moment. */
  private timeTo(work: Work): number {
    if (work.kind !== 'timer' || !work.due) return 0;
    // Jumps bring it no closer in real time, so its place in fake time is remembered.
    const reading = this.timers.now();
    const dueAt = Math.min(fakeDueTimes.get(work.due) ?? Infinity, reading + work.due.at - now());
    fakeDueTimes.set(work.due, dueAt);
    return Math.max(0, Math.floor(dueAt - reading));
  }

  /** Whether a wait is between two sleeps, or the test is advancing the clock itself. */
  private isHeld(pending: Work[]): boolean {
    const isAdvancing = pending.length > 0 && this.timers.isBeingAdvanced?.();
    return isAdvancing || [...this.waits].some((wait) => !wait.sleep);
  }

  private async follow(dueIn: number, room: number): Promise<void> {
    const distance = Math.min(Math.floor(this.lag), room, Math.max(1, dueIn));
    const [start, hadJustRun] = [this.realTime, this.hasJustRun];
    const isStop = distance === dueIn || (distance === room && room > 0);
    await this.pass(isStop ? soon : rest, () => this.move(dueIn, distance));
    // A callback may just have set a timer, towards which the time before it must not count.
    const isDropped = room === 0 || (this.hasJustRun && !hadJustRun);
    this.lag = isDropped ? 0 : this.lag - distance + this.realTime - start;
  }

  /** Runs the next timer if it is within `limit`, else moves by `limit`. */
  private move(dueIn: number, limit: number): void {
    if (dueIn > limit) return void (limit > 0 && this.timers.advance(limit));
    if (dueIn === 0) this.timers.advance(Math.min(1, limit));
    else this.timers.runNext();
    this.haveWaitsLooked = false;
    if (limit > 0) for (const wait of this.waits) wait.hasTimerRun = true;
  }

  /** One pass of the loop: a move, and then a pause in which the real event loop runs. */
  private pass(pause: (end: () => void) => Cancel, move: () => void = ignore): Promise<unknown> {
    const [wait] = this.waits;
    const around = wait?.owner.settings.aroundMove;
    if (!around) return this.moveAndPause(move, pause);
    return (async () => around(() => this.moveAndPause(move, pause)))().catch((error) =>
      this.fail(error),
    );
  }

  private moveAndPause(move: () => void, pause: (end: () => void) => Cancel): Promise<void> {
    const { callbacks } = activity;
    // A single promise, as each one is costly under an async hook.
    return new NativePromise((resolve) => {
      let cancel: Cancel = ignore;
      const end = (this.endPass = () => {
        cancel();
        this.hasJustRun = activity.callbacks !== callbacks;
        const [from, to] = [this.passEnd, (this.passEnd = now())];
        this.realTime += Math.min(to - from, LONGEST_PASS_MS);
        discountStall(Math.max(0, to - from - LONGEST_PASS_MS));
        resolve();
      });
      const runTicks = (): void => {
        cancel();
        if (!this.runTestCode(() => this.timers.runTicks?.())) return end();
        activity.report();
        cancel = soon(end);
      };
      this.runTestCode(move);
      if (this.waits.size > 0) cancel = pause(runTicks);
      else end();
    });
  }

  private fail(error: unknown): void {
    for (const { owner } of [...this.waits]) owner.fail(error);
  }

  /** What a fake timer throws rejects every wait. */
  private runTestCode(run: () => unknown): unknown {
    try {
      return run();
    } catch (error) {
      return this.fail(error);
    } finally {
      this.now();
    }
  }
}

/** Calls back after a millisecond, or once something has run. */
function rest(end: () => void): Cancel {
  const { count } = activity;
  const cancels = [after(1, end), activity.watch(() => activity.count !== count && end())];
  return () => cancels.forEach((cancel) => cancel());
}

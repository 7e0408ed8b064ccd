// The loop that moves a fake clock: observe, decide, act. The rules are in decide.ts.
import { ignore, type Cancel, type WallMs } from '../core';
import { outsideAttempts } from '../node/hook/context';
import { shared } from '../node/shared';
import { schedule } from '../time/schedule';
import { activity } from '../work/activity';
import { ProcessReading } from '../work/reading';
import { discountStall } from '../work/resources/silence';
import { isTimed, type Work } from '../work/resources/work';
import { patienceUpTo } from '../work/status';
import { longTurn, shortTurn, Turns, type TurnLength } from '../work/turns';
import type { FakeTimers, NextTimer } from './adapters/adapter';
import { findInstalledTimers } from './adapters/installed';
import { decide, type Action, type Facts } from './decide';
import { least } from './horizon';
import { InstantBudget } from './instant-budget';
import type { JumpLog } from './jump-log';
import { Lag } from './lag';
import type { Needs, Moment } from './needs';
import { Stopwatch } from './stopwatch';

/** Its result is awaited. */
export type AroundMove = (move: () => void) => unknown;

/** A wait, as the fake clock sees it. It keeps this folder from knowing `clock/`. */
export interface Waiter {
  /** For how long one piece of work may keep the clock from jumping. */
  readonly patience: WallMs;
  readonly keepsRealPace: boolean;
  readonly movesRealTimers: boolean;
  readonly aroundMove: AroundMove | undefined;
  readonly jumpLog: JumpLog;
  needs(): Needs;
  wakeIfDue(moment: Moment): void;
  onTimerRun(timer: object): void;
  onError(error: unknown): void;
  onUninstalled(): void;
}

interface Observation {
  readonly facts: Facts;
  readonly next: NextTimer | undefined;
  /** The real work that may come before the next fake timer, and before any wait's end. */
  readonly pending: readonly Work[];
  readonly reading: ProcessReading;
}

/** How a step ends: with a move of the clock, if any, and then a turn of the real event loop. */
interface NextTurn {
  readonly move?: () => void;
  readonly length: TurnLength;
}

/** Has an entry for each installed clock on which a wait is under way. */
const clocks = shared('loopsOfFakeClocks', () => new WeakMap<object, AdvanceLoop>());

/** The fake clock that is installed at this moment, if any. */
export function findAdvanceLoop(): AdvanceLoop | undefined {
  const installed = findInstalledTimers();
  if (!installed) return undefined;
  const timers = clocks.has(installed.identity) ? undefined : installed.open();
  if (timers) clocks.set(installed.identity, new AdvanceLoop(installed.identity, timers));
  return clocks.get(installed.identity);
}

/** Moves one fake clock for all the waits on it, never further than the nearest of them allows. */
export class AdvanceLoop {
  readonly time: Stopwatch;
  /** Goes up with each timer that runs at the instant at which it was found due. */
  dueTimersRun = 0;
  private readonly turns = new Turns();
  private readonly instantBudget = new InstantBudget(() => [...this.timers.pending()].length);
  /** Once the last one has left, this object is not used again. */
  private readonly waits = new Set<Waiter>();
  private hasStarted = false;
  /** Set from when the clock begins to follow wall time until it jumps. */
  private lag?: Lag;
  /** Set by the attempts before a jump, until the clock jumps or runs a timer, or a wait ends. */
  private hasTriedBeforeJump = false;

  constructor(
    private readonly identity: object,
    readonly timers: FakeTimers,
  ) {
    this.time = new Stopwatch(timers);
  }

  /** The time that the loop has spent, without stalls. */
  get wallTime(): WallMs {
    return this.turns.total;
  }

  /** Adds a wait, and gives the function that removes it. */
  join(wait: Waiter): Cancel {
    this.waits.add(wait);
    this.timers.pause?.();
    if (wait.keepsRealPace) this.startFollowing();
    if (wait.movesRealTimers) activity.scheduleTimers();
    return () => {
      if (!this.waits.delete(wait)) return;
      this.hasTriedBeforeJump = false;
      if (this.waits.size > 0) return;
      clocks.delete(this.identity);
      this.timers.resume?.();
      this.turns.close();
    };
  }

  start(): void {
    if (this.hasStarted) return;
    this.hasStarted = true;
    // The test's timers must not run as part of whichever attempt happens to start the loop.
    outsideAttempts(() =>
      this.takeTurn({ length: shortTurn }, () => {
        // The test's own code has just run, and may have posted a message that has yet to arrive.
        this.addLag(true);
        this.loop(true);
      }),
    );
  }

  /** Whether a timer is due that the loop will run with no time passing. */
  hasDueTimer(isFlushing: boolean): boolean {
    const next = this.nextTimer(isFlushing);
    return next?.dueIn === 0 && (isFlushing || this.instantBudget.allows(next));
  }

  /** In a flush, every timer without a delay counts as due now. */
  private nextTimer(isFlushing: boolean): NextTimer | undefined {
    if (isFlushing) this.timers.undoDeferrals?.();
    return this.timers.next();
  }

  /** Goes round by callback, as a promise for each step would cost more than the step. */
  private loop(hasJustRun: boolean): void {
    if (this.waits.size === 0) return;
    if (findInstalledTimers()?.identity !== this.identity) {
      for (const wait of [...this.waits]) wait.onUninstalled();
      return;
    }
    // The test may have turned the clock's own advancing on since the last step.
    this.timers.pause?.();
    const observation = this.observe(hasJustRun);
    const action = decide(observation.facts);
    this.takeTurn(this.act(action, observation, hasJustRun), () => {
      this.account(action, observation);
      this.loop(this.turns.latest.hasCallbackRun);
    });
  }

  private observe(hasJustRun: boolean): Observation {
    const waiters = [...this.waits];
    const waits = waiters.map((wait) => wait.needs());
    const next = this.nextTimer(waits.some((wait) => wait.mode === 'flush'));
    const fakeTimerIn = next?.dueIn ?? Infinity;
    const horizon = Math.min(
      fakeTimerIn,
      least(waits, (wait) => wait.timeLeft),
    );
    const movesRealTimers = this.movesRealTimers();
    const pending = activity
      .read()
      .filter((work) => !(movesRealTimers && isTimed(work)) && this.time.until(work) <= horizon);
    const patience = waiters.reduce((most, wait) => Math.max(most, wait.patience), 0);
    const reading = new ProcessReading(pending, hasJustRun, patienceUpTo(patience));
    const heard = reading.atLeast('listening');
    const facts: Facts = {
      process: reading.status,
      silentFor: least(heard, (work) => (work.kind === 'timer' ? Infinity : work.silentFor)),
      fakeTimerIn,
      realTimerIn: least(heard, (work) =>
        work.kind === 'timer' ? this.time.until(work) : Infinity,
      ),
      mayRunDueTimer: this.instantBudget.allows(next),
      // An async advance goes on in real immediates. One that has thrown leaves only its mark.
      isTestAdvancing:
        !!this.timers.isBeingAdvanced?.() &&
        pending.some((work) => work.kind === 'timer' && work.state === 'running'),
      hasTriedBeforeJump: this.hasTriedBeforeJump,
      waits,
    };
    return { facts: movesRealTimers ? withRealTimers(facts) : facts, next, pending, reading };
  }

  private act(action: Action, { next, pending }: Observation, hasJustRun: boolean): NextTurn {
    for (const wait of this.waits) wait.jumpLog.note(pending, action.kind === 'jump');
    if (action.kind !== 'runDueTimer') this.lag?.noteTimers();
    switch (action.kind) {
      case 'runDueTimer':
        this.instantBudget.spendOn(next);
        return { length: shortTurn, move: () => this.runDueTimer() };
      case 'wake':
        for (const wait of [...this.waits]) wait.wakeIfDue(action.moment);
        if (action.moment === 'beforeJump') this.hasTriedBeforeJump = true;
        return { length: shortTurn };
      case 'standStill':
        return { length: hasJustRun ? shortTurn : longTurn };
      case 'followWallTime': {
        const distance = this.startFollowing().take(next, action.atMost);
        // Having moved, the clock may be at a timer or an attempt, which must not wait.
        return {
          length: distance > 0 ? shortTurn : longTurn,
          move: () => this.move(next, distance),
        };
      }
      case 'jump':
        this.lag = undefined;
        this.hasTriedBeforeJump = false;
        return { length: shortTurn, move: () => this.jump(next, action.atMost) };
    }
  }

  /** Books the wall time that a step took. */
  private account(action: Action, { reading }: Observation): void {
    const { ms, hasCallbackRun } = this.turns.latest;
    reading.charge(ms);
    if (action.kind === 'standStill' && !this.keepsRealPace()) return;
    this.addLag(hasCallbackRun || action.kind === 'wake');
  }

  private addLag(hasRealCodeRun: boolean): void {
    const { ms, stall } = this.turns.latest;
    this.lag?.add(this.keepsRealPace() ? ms + stall : ms, hasRealCodeRun);
  }

  private keepsRealPace(): boolean {
    return [...this.waits].some((wait) => wait.keepsRealPace);
  }

  private movesRealTimers(): boolean {
    return [...this.waits].some((wait) => wait.movesRealTimers);
  }

  private startFollowing(): Lag {
    this.lag ??= new Lag(() => this.timers.pending());
    return this.lag;
  }

  private runDueTimer(): void {
    this.dueTimersRun++;
    this.timers.runNext();
    activity.report();
  }

  private jump(next: NextTimer | undefined, atMost: number): void {
    if (!this.movesRealTimers()) return this.move(next, atMost);
    // A fake timer that is due already takes a millisecond.
    const toFakeTimer = Math.max(1, next?.dueIn ?? Infinity);
    this.move(next, skipRealTimers(Math.min(atMost, toFakeTimer)));
  }

  /** Runs the next timer if it is within `distance`, else moves by that much. */
  private move(next: NextTimer | undefined, distance: number): void {
    if (!next || next.dueIn > distance) {
      if (distance > 0) this.timers.advance(distance);
      return;
    }
    // One that is due already is of a chain that has used up its instant.
    if (next.dueIn === 0) this.timers.advance(Math.min(1, distance));
    else this.timers.runNext();
    this.hasTriedBeforeJump = false;
    if (distance > 0) for (const wait of this.waits) wait.onTimerRun(next.timer);
  }

  private takeTurn({ length, move }: NextTurn, done: () => void): void {
    const around = this.waits.values().next().value?.aroundMove;
    const end = (): void => {
      if (this.waits.size > 0) discountStall(this.turns.latest.stall);
      done();
    };
    if (move && around) {
      void this.moveInside(around, move).then(() => this.turns.take(length, end));
    } else {
      this.runTestCode(move ?? ignore);
      this.turns.take(length, end);
    }
  }

  private async moveInside(around: AroundMove, move: () => void): Promise<void> {
    try {
      await around(() => this.runTestCode(move));
    } catch (error) {
      this.failWaits(error);
    }
  }

  private runTestCode(run: () => void): void {
    try {
      run();
    } catch (error) {
      this.failWaits(error);
    }
    // Read now, as the promises that follow may set the clock back.
    this.time.now();
  }

  private failWaits(error: unknown): void {
    for (const wait of [...this.waits]) wait.onError(error);
  }
}

/** Under `advanceTimers: 'all'`, the next real timer counts as a fake one does. Once it is due, Node is about to run it. */
function withRealTimers(facts: Facts): Facts {
  if (schedule.nextDueIn() === 0) return { ...facts, process: 'running' };
  return { ...facts, fakeTimerIn: Math.min(facts.fakeTimerIn, Math.ceil(schedule.nextTargetIn())) };
}

/** Skips by as much of a jump of `ms` as comes before the next real timer, and gives that. */
function skipRealTimers(ms: number): number {
  const distance = Math.min(ms, Math.ceil(schedule.nextDueIn()));
  schedule.skip(distance);
  return distance;
}

// What was skipped in each test, and for how long it still slept in wall time.
import type { Test } from '../jest/guard/circus';
import type { Observer } from '../node/hook/hook';
import { runningResource } from '../node/hook/running';
import { isInterval, type NodeTimer } from '../node/node-timer';
import { OwnMap, OwnSet, OwnWeakMap } from '../node/realm';
import { scheduling } from '../node/wall-time';
import { isNodesOwn } from '../time/origin';
import { isRunnerTimer } from '../time/runner-timers';

export interface Tally {
  /** Which try of the test it is for. */
  readonly invocation: number | undefined;
  skippedMs: number;
  readonly skippedPast: Set<string>;
  givenBackMs: number;
  sleptMs: number;
  readonly holders: Set<string>;
}

export class Sleeps implements Observer {
  /** What happens outside any test is under `undefined`. */
  readonly tallies = new OwnMap<Test | undefined, Tally>();
  /** All the wall ms in which time was kept real. They are a sleep only if a timer then runs. */
  private heldMs = 0;
  private countedMs = 0;
  private holders: readonly string[] = [];
  /** What `heldMs` was when each timer was set. */
  private readonly heldBefore = new OwnWeakMap<object, number>();

  constructor(private readonly runningTest: () => Test | undefined) {}

  onSkip(ms: number, past: readonly string[]): void {
    const tally = this.tally();
    tally.skippedMs += ms;
    for (const name of past) tally.skippedPast.add(name);
  }

  onTimeGivenBack(ms: number): void {
    this.tally().givenBackMs += ms;
  }

  onHeld(ms: number, holders: readonly string[]): void {
    this.heldMs += ms;
    this.holders = holders;
  }

  onStart(resource: object, type: string): void {
    if (type !== 'Timeout' || scheduling.isOwn || isInterval(resource as NodeTimer)) return;
    this.heldBefore.set(resource, this.heldMs);
  }

  onCallback(): void {
    if (this.countedMs === this.heldMs) return;
    const timer = runningResource() as NodeTimer;
    const heldBefore = this.heldBefore.get(timer);
    if (heldBefore === undefined) return;
    // No `Math.max`, on which a test may spy.
    const ms = this.heldMs - (heldBefore > this.countedMs ? heldBefore : this.countedMs);
    if (ms === 0 || isNodesOwn(timer) || isRunnerTimer(timer)) return;
    this.countedMs = this.heldMs;
    const tally = this.tally();
    tally.sleptMs += ms;
    for (const name of this.holders) tally.holders.add(name);
  }

  /** A retry starts a new one. */
  private tally(): Tally {
    const test = this.runningTest();
    const invocation = test?.invocations;
    const known = this.tallies.get(test);
    if (known && known.invocation === invocation) return known;
    const tally = {
      invocation,
      skippedMs: 0,
      skippedPast: new OwnSet<string>(),
      givenBackMs: 0,
      sleptMs: 0,
      holders: new OwnSet<string>(),
    };
    this.tallies.set(test, tally);
    return tally;
  }
}

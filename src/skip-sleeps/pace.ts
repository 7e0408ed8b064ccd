// Steady time: while the process works or is stalled, process time runs slowly. Sleeps are skipped anyway.
import { openClocks } from '../clock/wait-clock';
import { ignore, type Cancel, type WallMs } from '../core';
import { hook } from '../node/hook/hook';
import { delayOf, startOf, type NodeTimer } from '../node/node-timer';
import { OwnSet } from '../node/realm';
import { nodeTimerTime } from '../node/wall-time';
import { processTime } from '../time/process-time';
import { runningTestTimeouts, testTimeoutListeners } from '../time/runner-timers';
import { activity } from '../work/activity';
import type { Readings } from './clocks/readings';
import { needsWallPace, onWallTime, type Facts } from './rule';

/** Slow enough for a sleep of 50 ms to outlast a second of work. Not 0, so that a timer fires beside endless work. */
const STEADY_PACE = 1 / 20;
/** Time falls behind by at most this share of a test's timeout, so a test that needs it to pass has most of that left. */
const MOST_LAG_SHARE = 0.25;
/** The pace is the wall's from this share of Jest's timeout on: a wait's default of 4500 ms in Jest's 5000. */
const LAST_STEADY_SHARE = 0.9;
/** Stands in for a timeout while the file loads. */
const JEST_DEFAULT_TIMEOUT_MS = 5000;

/** Each starts something that has a clock of its own. */
const OTHER_CLOCKS = new OwnSet(['PROCESSWRAP', 'WORKER', 'STATWATCHER', 'UDPWRAP']);

export class Pace {
  private isSteady = false;
  private stopObserving: Cancel = ignore;

  constructor(
    private readonly readings: Pick<Readings, 'showDateElsewhere'>,
    private readonly observe: () => Facts,
  ) {}

  isOn(): boolean {
    return this.isSteady;
  }

  start(): void {
    if (this.isSteady) return;
    this.isSteady = true;
    this.stopObserving = hook.observe({
      onStart: (_, type) => OTHER_CLOCKS.has(type) && this.onOtherClock(),
    });
    activity.onConnectionElsewhere(() => this.onOtherClock());
    testTimeoutListeners.add((timeout) => limitLag(delayOf(timeout)));
    limitLag(JEST_DEFAULT_TIMEOUT_MS);
    this.update();
  }

  stop(): void {
    this.isSteady = false;
    this.stopObserving();
    processTime.setPace(1);
  }

  /** For a child that blocks the process. */
  besideOtherClock<T>(run: () => T): T {
    this.onOtherClock();
    try {
      return run();
    } finally {
      this.update();
    }
  }

  update(): void {
    if (!this.isSteady) return;
    const facts = this.observe();
    const isLate = runningTestTimeouts().some(isAlmostUp);
    processTime.setPace(isLate || needsWallPace(facts) ? 1 : STEADY_PACE);
    this.readings.showDateElsewhere(onWallTime(facts).length > 0);
    // A wait that would have failed by now on real timers is to do so with its own error.
    if (isLate) openClocks.forEach(({ deadline }) => deadline.catchUpWithWall());
  }

  /** This holds until the next update, which would come too late. Runs in the hook. */
  private onOtherClock(): void {
    if (!this.isSteady) return;
    processTime.setPace(1);
    this.readings.showDateElsewhere(true);
  }
}

function limitLag(timeout: WallMs): void {
  processTime.limitLag(MOST_LAG_SHARE * timeout);
}

function isAlmostUp(timeout: NodeTimer): boolean {
  return nodeTimerTime() - startOf(timeout) >= LAST_STEADY_SHARE * delayOf(timeout);
}

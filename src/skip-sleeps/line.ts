// A setup line at work in one test file. It joins the parts, and gathers the facts for the rule.
import { lineSlot, type Extension, type SetupLine } from '../clock/setup-line';
import { openClocks } from '../clock/wait-clock';
import type { WallMs } from '../core';
import { findInstalledTimers } from '../fake-clock/adapters/installed';
import { defaults } from '../jest/defaults';
import { followRun } from '../jest/guard/circus';
import { isModuleRegistryEmpty } from '../node/modules';
import { delayOf } from '../node/node-timer';
import { arrayFrom } from '../node/realm';
import { onTestFileEnd } from '../node/test-file';
import { processTime } from '../time/process-time';
import { runningTestTimeouts, testTimeoutListeners } from '../time/runner-timers';
import { schedule } from '../time/schedule';
import { activity } from '../work/activity';
import { timeOfCallbackChain } from '../work/reading';
import { LEAST_PATIENCE_MS } from '../work/status';
import { fileClocks } from './clocks';
import { AddonListeners } from './clocks/addon-listeners';
import { LastResort } from './last-resort';
import { Pace } from './pace';
import { onWallTime, type Facts } from './rule';
import { Scopes } from './scopes';
import { Skipper } from './skipper';

export class Line implements SetupLine {
  name: SetupLine['name'] = 'skip-sleeps';
  private readonly clocks = fileClocks();
  readonly writes = this.clocks.writes;
  /** The names of the clocks that could not be shifted. */
  readonly unshiftedClocks = this.clocks.leftBehind;
  readonly lastResort = new LastResort();
  readonly scopes: Scopes = new Scopes(this);
  readonly pace: Pace = new Pace(this.clocks.readings, () => this.observe(false));
  private readonly skipper = new Skipper(this);
  private readonly addons = new AddonListeners();

  /** Skips sleeps from now until the test file ends. */
  constructor() {
    followRun(this.scopes);
    lineSlot.line = this;
    testTimeoutListeners.add((timer) => this.lastResort.onTestTimeout(timer));
    schedule.onStart((timer) => {
      // Code that sets a timer is getting somewhere. It is not an endless chain.
      if (delayOf(timer) > 1) activity.endChain();
      this.skipper.wake();
    });
    activity.scheduleTimers();
    onTestFileEnd(this.addons.follow());
    onTestFileEnd(() => this.stop());
  }

  beSteady(): void {
    this.name = 'steady-time';
    this.pace.start();
    this.skipper.wake();
  }

  /** A test or a hook has started, or has asked for real time. */
  onScopeChange(): void {
    this.clocks.readings.isDateReal = this.scopes.isDateReal();
    this.pace.update();
    this.skipper.wake();
  }

  /** Else the date would have to make up for the whole file at once, in the first test to meet another process. */
  onBetweenTests(): void {
    this.clocks.readings.catchUpDate();
  }

  onSleep(): void {
    this.skipper.wake();
  }

  isAloneInTime(): boolean {
    const facts = this.observe(false);
    return !facts.isRealTimeAsked && onWallTime(facts).length === 0;
  }

  aroundSyncChild(run: () => unknown): unknown {
    return this.pace.besideOtherClock(run);
  }

  onLimit(length: WallMs, isOver: () => boolean): Extension {
    return this.lastResort.onLimit(length, isOver);
  }

  /** A steady pace does at all times, and so does anything that could be skipped to. */
  needsLookingAfter(): boolean {
    const hasTarget = openClocks.size > 0 || schedule.nextTargetIn() < Infinity;
    return (this.pace.isOn() || hasTarget) && !mayHaveEnded();
  }

  /** `hasJustRun` says whether a callback of the program's ran in the latest turn. */
  observe(hasJustRun: boolean): Facts {
    return {
      isRealTimeAsked: this.scopes.isRealTime(),
      hasFakeTimers: !!findInstalledTimers(),
      isLastResort: this.lastResort.isOn(),
      listeningTime: listeningTime(),
      work: activity.readUntimed(),
      callbacksFor: hasJustRun ? timeOfCallbackChain() : undefined,
      engineWork: this.clocks.tasks.work(),
      otherClocks: activity
        .otherClocks()
        .concat(this.clocks.tasks.otherClocks(), this.addons.otherClocks(), this.unshiftedClocks),
      isWriteRecent: this.writes.isRecent(),
      nextTimerIn: schedule.nextDueIn(),
      nextTargetIn: schedule.nextTargetIn(),
      isSlowZeroMsNext: processTime.pace < 1 && schedule.isNextOfZeroMs(),
      waits: arrayFrom(openClocks, (clock) => ({
        horizon: clock.horizon(),
        keepsRealPace: clock.settings.advanceTimers === 'realTime',
      })),
    };
  }

  private stop(): void {
    this.skipper.stop();
    this.pace.stop();
  }
}

/** In case each sign of the file's end has failed, and its timers would be skipped for ever. */
function mayHaveEnded(): boolean {
  return runningTestTimeouts().length === 0 && isModuleRegistryEmpty();
}

/** Anyone may assign to the defaults. A wait reports a bad value, and here it counts as unset. */
function listeningTime(): WallMs {
  const ms = +(defaults.realTimeout ?? NaN);
  return ms >= 0 ? ms : LEAST_PATIENCE_MS;
}

// Waits until the process is quiet, skips to the next timer, and starts over.
import { findInstalledTimers } from '../clock/adapters/installed';
import { decide } from '../clock/advance/decide';
import { whenQuiet, type QuietRule } from '../clock/process/when-quiet';
import { skipping } from '../clock/skipping';
import { ignore, type Cancel } from '../core';
import { isModuleRegistryEmpty } from '../host/modules';
import { activity } from '../host/pending/activity';
import { after, now, soon } from '../host/real-timers';
import { schedule } from '../host/timers/schedule';
import type { Holders } from './holders';
import type { LastResort } from './last-resort';
import { hasLongBeenSilent, patience } from './listening';
import type { Scopes } from './scopes';

/** One look at a busy process lasts this many real ms. */
const LOOK_MS = 1;
/** The pause between two is this share of the time since the last skip, so a busy file pays little… */
const PAUSE_SHARE = 0.05;
/** …but at most this many real ms. */
const LONGEST_PAUSE_MS = 20;

export class Skipper {
  /** False while there is no timer and no wait. */
  private isAwake = false;
  private lastSkipAt = now();
  private lastLookAt = now();
  /** The real ms of the latest pause, until they have been charged to the chains that ran on. */
  private unchargedMs = 0;
  private cancel: Cancel = ignore;

  /** Enough for the last resort. Any other skip also needs that nothing keeps time real. */
  private readonly rule: QuietRule = {
    busyFrom: 'listening',
    costToChains: ({ ms }) => {
      const cost = ms + this.unchargedMs;
      this.unchargedMs = 0;
      return cost;
    },
    read: () => activity.readUntimed().filter((work) => !hasLongBeenSilent(work)),
    patience,
    hasFakeWork: () => schedule.nextDueIn() === 0,
    givesUp: (_, waited) => waited >= LOOK_MS,
  };

  constructor(
    private readonly scopes: Scopes,
    private readonly holders: Holders,
    private readonly lastResort: LastResort,
  ) {}

  /** Says that there may be something new to skip. Also runs in the hook. */
  wake(): void {
    if (this.isAwake) return;
    this.isAwake = true;
    this.lastLookAt = now();
    this.cancel = soon(() => this.pause());
  }

  stop(): void {
    this.cancel();
  }

  private pause(): void {
    this.isAwake = this.isNeeded();
    if (!this.isAwake) return;
    const ms = Math.min((now() - this.lastSkipAt) * PAUSE_SHARE, LONGEST_PAUSE_MS);
    this.unchargedMs = ms;
    this.cancel = after(ms, () => this.look());
  }

  private look(): void {
    if (!this.isNeeded() || this.isOff()) return this.decline();
    this.cancel = whenQuiet(this.rule, (busy, { hasCallbackRun }) => {
      const ms = busy || this.isOff() ? 0 : distance();
      if (ms === 0) return this.decline();
      const holders = this.holders.find(activity.readUntimed(), hasCallbackRun);
      if (holders.length > 0 && !this.lastResort.isOn()) return this.withhold();
      this.skip(ms, holders);
    });
  }

  private decline(): void {
    this.lastLookAt = now();
    this.pause();
  }

  private withhold(): void {
    // A timeout of Node's own, as on a slow request, is no sleep that the test is waiting out.
    const isSleeping = skipping.waits.size > 0 || schedule.hasTimerOfProgram();
    if (isSleeping) this.lastResort.withhold(now() - this.lastLookAt);
    this.decline();
  }

  private skip(ms: number, past: readonly string[]): void {
    this.lastSkipAt = now();
    this.lastLookAt = this.lastSkipAt;
    this.scopes.onSkip(past);
    schedule.skip(ms);
    this.look();
  }

  /** Nothing else tells that a file has failed to load, and its timers would be skipped for ever. */
  private isNeeded(): boolean {
    if (!this.scopes.hasStarted() && isModuleRegistryEmpty()) return false;
    return skipping.waits.size > 0 || schedule.nextTargetIn() < Infinity;
  }

  private isOff(): boolean {
    return this.scopes.isRealTime() || !!findInstalledTimers();
  }
}

/** The ms that may be skipped, now that the process is quiet. */
function distance(): number {
  const action = decide({
    process: 'idle',
    silentFor: Infinity,
    fakeTimerIn: schedule.nextTargetIn(),
    realTimerIn: Infinity,
    // Node runs the timers that are due, and each wait has its own.
    mayRunDueTimer: false,
    isTestAdvancing: false,
    hasTriedBeforeJump: true,
    waits: [...skipping.waits].map((wait) => wait.needs()),
  });
  const ms = action.kind === 'jump' ? Math.min(action.atMost, schedule.nextDueIn()) : 0;
  return ms === Infinity ? 0 : ms;
}

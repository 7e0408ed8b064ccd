// Waits until the process is quiet, skips to the next timer, and starts over.
import { findInstalledTimers } from '../clock/adapters/installed';
import { least } from '../clock/advance/decide';
import { Stopwatch } from '../clock/advance/stopwatch';
import { whenQuiet, type QuietRule } from '../clock/process/when-quiet';
import { skipping, timerTime } from '../clock/skipped-time';
import { ignore, type Cancel } from '../core';
import { hook } from '../host/hook/hook';
import { activity } from '../host/pending/activity';
import { isInBackground, LEAST_PATIENCE_MS, patienceUpTo, statusOf } from '../host/pending/status';
import type { Patience } from '../host/pending/status';
import type { NodeTimer } from '../host/pending/timers';
import type { Work } from '../host/pending/work';
import { after, now, soon } from '../host/real-timers';
import { defaults } from '../jest/defaults';
import { moveCloser } from './move-timers';
import { ProgramTimers } from './program-timers';
import type { Scopes } from './scopes';

/** One look at a busy process lasts this many real ms. */
const LOOK_MS = 1;
/** The pause between two is this share of the time since the last skip, so a busy file pays little… */
const PAUSE_SHARE = 0.05;
/** …but at most this many real ms. */
const LONGEST_PAUSE_MS = 20;

export class Skipper {
  private readonly timers = new ProgramTimers(() => this.wake());
  private readonly stopwatch = new Stopwatch({ now: () => Math.floor(timerTime()) });
  /** False while there is no timer and no wait. */
  private isAwake = false;
  private lastSkipAt = now();
  /** The real ms of the latest pause, until they have been charged to the chains that ran on. */
  private unchargedMs = 0;
  private cancel: Cancel = ignore;

  /** That of `fastForward(ms)`: it listens to what may push something until that has been silent. */
  private readonly rule: QuietRule = {
    busyFrom: 'listening',
    costToChains: ({ ms }) => {
      const cost = ms + this.unchargedMs;
      this.unchargedMs = 0;
      return cost;
    },
    read: () => {
      const work = this.workWithin(this.distance());
      this.scopes.jumpLog.note(work, false);
      return work.filter((piece) => !hasLongBeenSilent(piece));
    },
    patience,
    hasFakeWork: () => false,
    givesUp: (_, waited) => waited >= LOOK_MS,
  };

  constructor(private readonly scopes: Scopes) {}

  start(): Cancel {
    const stopObserving = hook.observe(this.timers);
    skipping.onChange = () => this.wake();
    return () => {
      skipping.onChange = ignore;
      stopObserving();
      this.cancel();
    };
  }

  /** Also runs in the hook. */
  private wake(): void {
    if (this.isAwake) return;
    this.isAwake = true;
    this.cancel = soon(() => this.pause());
  }

  private pause(): void {
    const ms = Math.min((now() - this.lastSkipAt) * PAUSE_SHARE, LONGEST_PAUSE_MS);
    this.unchargedMs = ms;
    this.cancel = after(ms, () => this.look());
  }

  private look(): void {
    this.isAwake = this.isNeeded();
    if (!this.isAwake) return;
    if (this.isOff()) return this.pause();
    this.cancel = whenQuiet(this.rule, (busy) => {
      const ms = busy ? 0 : this.distance();
      if (ms === 0) return this.pause();
      this.skip(ms);
      this.look();
    });
  }

  /** Nothing tells the end of a file that fails to load, so before its tests this keeps no process alive. */
  private isNeeded(): boolean {
    const counts = (timer: NodeTimer): boolean => this.scopes.hasStarted() || timer.hasRef();
    return skipping.waits.size > 0 || this.timers.pending().some(counts);
  }

  private isOff(): boolean {
    return this.scopes.isRealTime() || !!findInstalledTimers();
  }

  /** The whole ms that may be skipped if the process is quiet. */
  private distance(): number {
    if (this.isOff()) return 0;
    const timerIn = this.timers.nextDueIn();
    const waits = [...skipping.waits];
    const mayHearMore = waits.length > 0 && !this.otherWork().every(isInBackground);
    const limit = least(waits, (wait) => wait.allowedSkip({ timerIn, mayHearMore }));
    const distance = Math.min(timerIn, limit);
    return distance === Infinity ? 0 : Math.max(0, Math.ceil(distance));
  }

  private skip(ms: number): void {
    this.scopes.jumpLog.note(this.workWithin(ms), true);
    this.lastSkipAt = now();
    skipping.ms += ms;
    moveCloser(this.timers.pending(), ms);
    for (const wait of skipping.waits) wait.onSkip();
  }

  /** All work but the timers that a skip moves. */
  private otherWork(): Work[] {
    return activity.read().filter((work) => work.kind !== 'timer' || !this.timers.has(work.handle));
  }

  /** The work that may come within this many ms. */
  private workWithin(ms: number): Work[] {
    return this.otherWork().filter((work) => this.stopwatch.until(work) <= ms);
  }
}

/** Anyone may assign to the defaults. A wait reports a bad value, and here it counts as unset. */
function listeningTime(): number {
  const ms = Number(defaults.realTimeout);
  return ms >= 0 ? ms : LEAST_PATIENCE_MS;
}

function patience(): Patience {
  return patienceUpTo(Math.max(listeningTime(), LEAST_PATIENCE_MS));
}

function hasLongBeenSilent(work: Work): boolean {
  if (work.kind === 'timer') return false;
  return statusOf(work, patience()) === 'listening' && work.silentFor >= listeningTime();
}

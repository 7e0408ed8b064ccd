// Waits until the process is quiet, skips to the next timer, and starts over.
import { findInstalledTimers } from '../clock/adapters/installed';
import { least } from '../clock/advance/decide';
import { Stopwatch } from '../clock/advance/stopwatch';
import { rest } from '../clock/process/turns';
import { whenQuiet, type QuietRule } from '../clock/process/when-quiet';
import { skipping, timerTime } from '../clock/skipped-time';
import { ignore, type Cancel } from '../core';
import { hook } from '../host/hook/hook';
import { activity } from '../host/pending/activity';
import { isInBackground, LEAST_PATIENCE_MS, patienceUpTo, statusOf } from '../host/pending/status';
import type { Patience } from '../host/pending/status';
import type { NodeTimer } from '../host/pending/timers';
import type { Work } from '../host/pending/work';
import { soon } from '../host/real-timers';
import { defaults } from '../jest/defaults';
import { moveCloser } from './move-timers';
import { ProgramTimers } from './program-timers';
import type { Scopes } from './scopes';

/** Work that ends says so, but a silence has to be looked at. This is how often, in real ms. */
const REST_MS = 10;

export class Skipper {
  private readonly timers = new ProgramTimers(() => this.wake());
  private readonly stopwatch = new Stopwatch({ now: () => Math.floor(timerTime()) });
  /** Whether it is about to look, or is waiting for the process to become quiet. */
  private isAwake = false;
  private cancel: Cancel = ignore;

  /** That of `fastForward(ms)`: it listens to what may push something until that has been silent. */
  private readonly rule: QuietRule = {
    busyFrom: 'listening',
    restMs: REST_MS,
    costToChains: ({ ms }) => ms,
    read: () => {
      const work = this.workOnTheWay();
      this.scopes.jumpLog.note(work, false);
      return work.filter((piece) => !hasLongBeenSilent(piece));
    },
    patience,
    hasFakeWork: () => false,
    givesUp: () => this.distance() === 0,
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
    this.cancel();
    this.cancel = soon(() => this.look());
  }

  private look(): void {
    this.cancel();
    this.isAwake = false;
    if (!this.isNeeded()) return;
    if (this.distance() > 0) {
      this.isAwake = true;
      this.cancel = whenQuiet(this.rule, (busy) => {
        if (!busy) this.skip(this.distance());
        this.look();
      });
    } else {
      this.cancel = rest(REST_MS, () => this.look());
    }
  }

  /** Nothing tells the end of a file that fails to load, so before its tests this keeps no process alive. */
  private isNeeded(): boolean {
    const counts = (timer: NodeTimer): boolean => this.scopes.hasStarted() || timer.hasRef();
    return this.timers.pending().some(counts) || skipping.waits.size > 0;
  }

  /** The whole ms that may be skipped if the process is quiet. */
  private distance(): number {
    const timerIn = this.timers.nextDueIn();
    if (this.scopes.isRealTime() || findInstalledTimers()) return 0;
    const limit = least([...skipping.waits], (wait) =>
      wait.allowedSkip({ timerIn, mayHearMore: !this.otherWork().every(isInBackground) }),
    );
    const distance = Math.min(timerIn, limit);
    return distance === Infinity ? 0 : Math.max(0, Math.ceil(distance));
  }

  private skip(ms: number): void {
    if (ms === 0) return;
    this.scopes.jumpLog.note(this.workOnTheWay(), true);
    skipping.ms += ms;
    moveCloser(this.timers.pending(), ms);
    for (const wait of skipping.waits) wait.onSkip();
  }

  /** All work but the timers that a skip moves. */
  private otherWork(): Work[] {
    return activity.read().filter((work) => work.kind !== 'timer' || !this.timers.has(work.handle));
  }

  /** The work that may come before the end of the next skip. */
  private workOnTheWay(): Work[] {
    const distance = this.distance();
    return this.otherWork().filter((work) => this.stopwatch.until(work) <= distance);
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

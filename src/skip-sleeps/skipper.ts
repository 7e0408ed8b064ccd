// Waits until the process is quiet, skips to the next timer, and starts over.
import { findInstalledTimers } from '../clock/adapters/installed';
import { decide, type Action } from '../clock/advance/decide';
import { whenQuiet, type QuietRule } from '../clock/process/when-quiet';
import { skipping } from '../clock/skipping';
import { ignore, type Cancel } from '../core';
import { activity } from '../host/pending/activity';
import { after, now, soon } from '../host/real-timers';
import { processTime } from '../host/time/process-time';
import { schedule } from '../host/timers/schedule';
import { runEvents } from '../jest/run-events';
import type { Holders } from './holders';
import type { LastResort } from './last-resort';
import { hasLongBeenSilent, patience } from './listening';
import type { Pace } from './pace';
import type { Scopes } from './scopes';

/** One look at a busy process lasts this many real ms. */
const LOOK_MS = 1;
/** The pause between two is this share of the time since the last skip, so a busy file pays little… */
const PAUSE_SHARE = 0.05;
/** …but at most this many real ms. */
const LONGEST_PAUSE_MS = 20;

export class Skipper {
  /** False while there is nothing to look after. */
  private isAwake = false;
  private lastSkipAt = now();
  private lastLookAt = now();
  /** The real ms of the latest pause, until they have been charged to the chains that ran on. */
  private unchargedMs = 0;
  private pauseMs = 0;
  private cancel: Cancel = ignore;

  /** Enough for the last resort. Any other skip also needs that nothing keeps time real. */
  private readonly rule: QuietRule = {
    busyFrom: 'listening',
    costToChains: ({ ms }) => {
      const cost = ms + this.unchargedMs;
      this.unchargedMs = 0;
      return cost;
    },
    lastTurn: turnToTimers,
    read: () => activity.readUntimed().filter((work) => !hasLongBeenSilent(work)),
    patience,
    // Timers that have been released, and have yet to run.
    hasFakeWork: () => schedule.nextDueIn() === 0,
    givesUp: (_, waited) => waited >= LOOK_MS,
  };

  constructor(
    private readonly scopes: Scopes,
    private readonly holders: Holders,
    private readonly lastResort: LastResort,
    private readonly pace: Pace,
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
    if (!this.isAwake) return this.pace.update();
    this.pauseMs = Math.min((now() - this.lastSkipAt) * PAUSE_SHARE, LONGEST_PAUSE_MS);
    this.unchargedMs = this.pauseMs;
    const resume = (): void => {
      this.pace.update();
      this.look();
    };
    // The shortest timer takes a millisecond, and on Windows 15.6.
    this.cancel = this.pauseMs < 1 ? soon(resume) : after(this.pauseMs, resume);
  }

  private look(): void {
    if (!hasTarget() || this.scopes.mayHaveEnded() || this.isOff()) return this.decline();
    this.cancel = whenQuiet(this.rule, (busy, { hasCallbackRun }) => {
      if (busy || this.isOff()) return this.decline();
      this.act(nextAction(), this.holders.find(hasCallbackRun));
    });
  }

  private act(action: Action, holders: readonly string[]): void {
    // The time in which a wait listens is no work, and passes as it would on real timers.
    if (action.kind === 'followRealTime' && holders.length === 0) {
      processTime.makeUp(Math.min(this.pauseMs, schedule.nextDueIn()));
    }
    const ms = action.kind === 'jump' ? Math.min(action.atMost, schedule.nextDueIn()) : 0;
    if (ms === 0 || ms === Infinity) return this.decline();
    if (holders.length > 0 && !this.lastResort.isOn()) return this.withhold(holders);
    this.skip(ms, holders);
  }

  private decline(holders?: readonly string[]): void {
    if (runEvents.listener) this.tellOfHold(holders);
    this.lastLookAt = now();
    this.pause();
  }

  private tellOfHold(found: readonly string[] | undefined): void {
    const holders = this.scopes.isRealTime()
      ? ['keepRealTime()']
      : (found ?? (findInstalledTimers() ? ['fake timers'] : this.holders.otherClocks()));
    if (holders.length > 0) runEvents.listener?.onHeld(this.heldSinceLastLook(), holders);
  }

  private withhold(holders: readonly string[]): void {
    // A timeout of Node's own, as on a slow request, is no sleep that the test is waiting out.
    const isSleeping = skipping.waits.size > 0 || schedule.hasTimerOfProgram();
    if (isSleeping) this.lastResort.withhold(this.heldSinceLastLook());
    this.decline(holders);
  }

  /** Any time beyond a pause and a look was spent on work, which no skip would have saved. */
  private heldSinceLastLook(): number {
    return Math.min(now() - this.lastLookAt, LONGEST_PAUSE_MS + 2 * LOOK_MS);
  }

  private skip(ms: number, past: readonly string[]): void {
    this.lastSkipAt = now();
    this.lastLookAt = this.lastSkipAt;
    this.pauseMs = 0;
    this.scopes.onSkip(past);
    runEvents.listener?.onSkip(ms, [...past, ...this.holders.otherClocks()]);
    schedule.skip(ms);
    this.pace.update();
    this.look();
  }

  /** A steady pace must be looked after all the time. */
  private isNeeded(): boolean {
    return !this.scopes.mayHaveEnded() && (this.pace.isOn() || hasTarget());
  }

  private isOff(): boolean {
    return this.scopes.isRealTime() || !!findInstalledTimers();
  }
}

/**
 * Node may take a millisecond to get to its timers. A stall then would fall within a real sleep, so
 * the skip comes after it, and the timer is not late.
 */
function turnToTimers(end: () => void): Cancel {
  let cancel = soon(() => {
    cancel = schedule.beforeNextPass(end);
  });
  return () => cancel();
}

function hasTarget(): boolean {
  return skipping.waits.size > 0 || schedule.nextTargetIn() < Infinity || isSlowZeroMsNext();
}

/** No wait holds a 0 ms timer back, so none may make it take twenty real ms. */
function isSlowZeroMsNext(): boolean {
  return processTime.pace < 1 && schedule.isNextOfZeroMs();
}

/** What the waits allow, now that the process is quiet. */
function nextAction(): Action {
  if (isSlowZeroMsNext()) return { kind: 'jump', atMost: 1 };
  return decide({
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
}

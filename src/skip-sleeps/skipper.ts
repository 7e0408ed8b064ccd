// Looks at the process, asks the rule, skips to the next timer, and starts over.
import { ignore, type Cancel, type WallMs } from '../core';
import { runEvents } from '../jest/run-events';
import { OwnMath } from '../node/realm';
import { after, soon, wallNow, wallSince } from '../node/wall-time';
import { processTime } from '../time/process-time';
import { schedule } from '../time/schedule';
import { ProcessReading } from '../work/reading';
import { longTurn, shortTurn, Turns, type TurnLength } from '../work/turns';
import type { Line } from './line';
import { decideSkip, onWallTime, RECENT_WRITE, shortPatience } from './rule';
import type { Facts, Verdict } from './rule';

/** For how long one look awaits the end of work. Most file requests end within it. */
const LOOK_MS = 1;
/** The pause between two looks is this share of the time since the last skip, so a busy file pays little… */
const PAUSE_SHARE = 0.05;
/** …but at most this, which is what a sleep after long work may cost. */
const LONGEST_PAUSE_MS = 20;
/** Beside thousands of sockets, gathering the facts is slow. A look does that two or three times, and is to take about a tenth of the time at most. */
const PAUSE_PER_READING = 20;

/**
 * Node may take a millisecond to get to its timers. A stall then would fall within a real sleep, so
 * the skip comes after it, and the timer is not late.
 */
const turnToTimers: TurnLength = (end) => {
  let cancel = soon(() => {
    cancel = schedule.beforeNextPass(end);
  });
  return () => cancel();
};

export class Skipper {
  /** False while there is nothing to look after. */
  private isAwake = false;
  private lastSkipAt = wallNow();
  private lastLookAt = wallNow();
  private pauseMs: WallMs = 0;
  /** What gathering the facts took the last two times. Either may include a stall. */
  private readingMs = { latest: 0, before: 0 };
  private cancel: Cancel = ignore;

  constructor(private readonly line: Line) {}

  /** Says that there may be something new to skip. Also runs in the hook. */
  wake(): void {
    if (this.isAwake) return;
    this.isAwake = true;
    this.lastLookAt = wallNow();
    this.cancel = soon(() => this.pause());
  }

  stop(): void {
    this.isAwake = true;
    this.cancel();
  }

  private pause(): void {
    const { line } = this;
    this.isAwake = line.needsLookingAfter();
    if (!this.isAwake) return processTime.setPace(1);
    const pauseByAge = OwnMath.min(wallSince(this.lastSkipAt) * PAUSE_SHARE, LONGEST_PAUSE_MS);
    const { latest, before } = this.readingMs;
    this.pauseMs = OwnMath.max(pauseByAge, PAUSE_PER_READING * OwnMath.min(latest, before));
    const resume = (): void => {
      line.pace.update();
      this.look();
    };
    // The shortest timer takes a millisecond, and on Windows 15.6.
    this.cancel = this.pauseMs < 1 ? soon(resume) : after(this.pauseMs, resume);
  }

  /** A verdict stands once it has been reached twice in a row, with a whole turn of the event loop between. */
  private look(): void {
    if (!this.line.needsLookingAfter()) return this.rest();
    const turns = new Turns();
    let isCancelled = false;
    let uncharged = this.pauseMs;
    const take = (length: TurnLength): void =>
      turns.take(length, () => isCancelled || afterTurn(length === turnToTimers));

    const afterTurn = (isSecond: boolean): void => {
      const { ms, hasCallbackRun } = turns.latest;
      const start = wallNow();
      const facts = this.line.observe(hasCallbackRun);
      this.readingMs = { latest: wallSince(start), before: this.readingMs.latest };
      const patience = shortPatience(facts.listeningTime);
      new ProcessReading(facts.work, hasCallbackRun, patience).charge(ms + uncharged);
      uncharged = 0;

      const verdict = decideSkip(facts);
      if (verdict.action === 'await' && turns.total < LOOK_MS) {
        return take(hasCallbackRun || facts.nextTimerIn === 0 ? shortTurn : longTurn);
      }
      const isFinal = isSecond || verdict.action === 'await' || verdict.action === 'stay';
      return isFinal ? this.act(verdict, facts) : take(turnToTimers);
    };

    this.cancel = () => {
      isCancelled = true;
      turns.close();
    };
    take(shortTurn);
  }

  private act(verdict: Verdict, facts: Facts): void {
    const { action, holders } = verdict;
    // It is named only when nothing else is pending.
    if (holders[0] === RECENT_WRITE) this.line.writes.haveEnded();
    if (action === 'skip') return this.skip(verdict, facts);
    // That is no work, and so passes as it would on real timers.
    if (action === 'listen') processTime.makeUp(OwnMath.min(this.pauseMs, facts.nextTimerIn));

    // Any time beyond a pause and a look was spent on work, which no skip would have saved.
    const held = OwnMath.min(
      wallSince(this.lastLookAt),
      OwnMath.max(this.pauseMs, LONGEST_PAUSE_MS) + 2 * LOOK_MS,
    );
    if (action === 'withhold') this.line.lastResort.withhold(held, facts);
    if (holders.length > 0) runEvents.listener?.onHeld(held, holders);
    this.rest();
  }

  private rest(): void {
    this.lastLookAt = wallNow();
    this.pause();
  }

  private skip({ ms, holders }: Verdict, facts: Facts): void {
    this.lastSkipAt = wallNow();
    this.lastLookAt = this.lastSkipAt;
    this.pauseMs = 0;
    this.line.scopes.onSkip(holders);
    runEvents.listener?.onSkip(ms, holders.concat(onWallTime(facts)));
    schedule.skip(ms);
    this.line.pace.update();
    this.look();
  }
}

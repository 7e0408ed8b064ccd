// Makes real timers go by process time. They stay Node's own, and Node runs them. But each is
// parked at the longest delay, and released once it is due, so a skip touches no other timer.
import { LONGEST_DELAY, type Cancel, type ProcessMs } from '../core';
import { ownership } from '../node/hook/ownership';
import { runningResource } from '../node/hook/running';
import {
  delayOf,
  followRestarts,
  hasEnded,
  isInterval,
  isRefed,
  isTimer,
} from '../node/node-timer';
import { queueAt, runIn, startOf, type NodeTimer } from '../node/node-timer';
import { OwnMap, OwnMath, OwnSet, OwnWeakMap } from '../node/realm';
import { shared } from '../node/shared';
import { onTestFileEnd } from '../node/test-file';
import { nextTick, nodeTimerTime, sampleTimer, soon } from '../node/wall-time';
import { Alarm } from './alarm';
import { Heap } from './heap';
import { isNodesOwn } from './origin';
import { processTime } from './process-time';
import { isRunnerTimer } from './runner-timers';

interface Start {
  /** Unset for a timer from before the schedule, of which only Node knows it. */
  readonly at?: ProcessMs;
  readonly isOwn?: boolean;
  readonly turn?: object;
}

interface Entry {
  readonly timer: NodeTimer;
  readonly dueAt: ProcessMs;
  /** Timers that are due together run in the order in which they were started. */
  readonly order: number;
  /** At a slow pace, stands for the turn of the event loop in which it was started. */
  readonly turn: object | undefined;
}

/** A timer that the program may be waiting out. */
export interface Sleeper {
  /** When it was first set, however often it has repeated or been refreshed since. */
  readonly startedAt: ProcessMs;
  readonly delay: ProcessMs;
  readonly repeats: boolean;
}

function byDueTime(a: Entry, b: Entry): number {
  return a.dueAt - b.dueAt || a.order - b.order;
}

/** On a fast machine they are due in the same ms. No stall between their starts is to part them. */
function areSiblings(a: Entry | undefined, b: Entry): boolean {
  return !!a?.turn && a.turn === b.turn && delayOf(a.timer) === delayOf(b.timer);
}

class Schedule {
  private readonly startListeners = new OwnSet<(timer: NodeTimer) => void>();
  private isOn = false;
  /** Node has yet to list a new timer when the hook hears of it, so parking waits for a tick. */
  private readonly started = new OwnMap<NodeTimer, Start>();
  private readonly parked = new OwnWeakMap<NodeTimer, Entry>();
  /** Has an entry for each timer that has ever been in the schedule. */
  private readonly firstStarts = new OwnWeakMap<NodeTimer, ProcessMs>();
  private readonly isObsolete = (entry: Entry): boolean =>
    hasEnded(entry.timer) || this.parked.get(entry.timer) !== entry;
  /** The timers that are worth skipping to. */
  private readonly targets = new Heap(byDueTime, this.isObsolete);
  /** Those that only keep their place among them: the package's own, and Node's endless intervals. */
  private readonly others = new Heap(byDueTime, this.isObsolete);
  private count = 0;
  private turn?: object;
  private readonly alarm = new Alarm(() => this.onAlarm());
  /** The due time for which the alarm is set. Unset if the time has changed since. */
  private alarmAt?: ProcessMs;
  private isUpdateQueued = false;
  /** Set until the timers that were released have run. */
  private hasReleased = false;
  /** While it is set, a timer that is released runs in the pass that Node has begun. */
  private isStartOfPass = false;
  private onPass?: () => void;

  /** From now to the end of the test file. `pending` are the timers that the program has set so far. */
  start(pending: () => NodeTimer[]): void {
    if (this.isOn) return;
    this.isOn = true;
    for (const timer of pending()) this.note(timer, {});
    const stopFollowing = followRestarts(sampleTimer(), (timer) => this.onRestart(timer));
    processTime.onChange(() => this.onTimeChange());
    onTestFileEnd(() => this.stop(stopFollowing));
  }

  /** Says that a timer of the program's starts, or starts anew. Runs in the hook. */
  add(timer: NodeTimer): void {
    if (!this.isOn) return;
    const start = { at: processTime.now(), turn: this.currentTurn() };
    this.note(timer, start);
    // Node restarts an interval after its callback, and so behind a timer of its delay from in there.
    const running = runningResource();
    if (isTimer(running) && isInterval(running) && this.started.has(running)) {
      if (delayOf(running) === delayOf(timer)) this.note(running, start);
    }
    this.startListeners.forEach((listener) => listener(timer));
  }

  /** Tells, also in the hook, of each timer that the program starts. */
  onStart(listener: (timer: NodeTimer) => void): void {
    this.startListeners.add(listener);
  }

  addOwn(timer: NodeTimer): void {
    if (this.isOn) this.note(timer, { at: processTime.now(), isOwn: true });
  }

  /** The time at which a timer is due, if it is parked. */
  dueTimeOf(timer: NodeTimer): ProcessMs | undefined {
    return this.parked.get(timer)?.dueAt;
  }

  /** The ms to the next timer of any kind. It is 0 while one is about to run, and `Infinity` with none. */
  nextDueIn(): ProcessMs {
    return this.hasReleased ? 0 : timeUntil(this.first());
  }

  /** The ms to the next that is worth skipping to. */
  nextTargetIn(): ProcessMs {
    return timeUntil(this.targets.first());
  }

  isNextOfZeroMs(): boolean {
    const next = this.first();
    return !!next && delayOf(next.timer) <= 1;
  }

  /** Asks of the timers that keep Node alive. Node's own timeouts, as on a slow request, don't. */
  hasSleeper(test: (sleeper: Sleeper) => boolean): boolean {
    return this.targets.some(({ timer }) => {
      const startedAt = this.firstStarts.get(timer) ?? -Infinity;
      return (
        isRefed(timer) && test({ startedAt, delay: delayOf(timer), repeats: isInterval(timer) })
      );
    });
  }

  /** Calls back as Node starts its next pass over timers. What a skip then releases runs at once. */
  beforeNextPass(callback: () => void): Cancel {
    this.onPass = callback;
    this.setAlarm();
    return () => {
      this.onPass = undefined;
    };
  }

  /** Skips `ms`, and up to one more, so that no timer which then runs is short of its delay. */
  skip(ms: ProcessMs): void {
    processTime.skip(ms);
    processTime.skip(this.releaseDue() - processTime.now());
    this.setAlarm();
  }

  private onTimeChange(): void {
    this.alarmAt = undefined;
    this.turn = undefined;
    this.queueUpdate();
  }

  private currentTurn(): object | undefined {
    if (this.turn || processTime.pace === 1) return this.turn;
    this.turn = {};
    soon(() => {
      this.turn = undefined;
    });
    return this.turn;
  }

  private queueUpdate(): void {
    if (this.isUpdateQueued) return;
    this.isUpdateQueued = true;
    nextTick(() => this.update());
  }

  private note(timer: NodeTimer, start: Start): void {
    this.queueUpdate();
    if (!this.firstStarts.has(timer)) this.firstStarts.set(timer, start.at ?? -Infinity);
    this.parked.delete(timer);
    this.started.delete(timer);
    this.started.set(timer, start);
  }

  /** It may be from before the import, as is the one that `fetch` keeps for all its timeouts. */
  private onRestart(timer: NodeTimer): void {
    if (hasEnded(timer) || isRunnerTimer(timer)) return;
    if (this.firstStarts.has(timer) || ownership.ownerOfCall() === 'file') this.add(timer);
  }

  private update(): void {
    this.isUpdateQueued = false;
    if (!this.isOn) return;
    this.started.forEach((start, timer) => hasEnded(timer) || this.park(timer, start));
    this.started.clear();
    const isAlarmInTime =
      this.alarmAt !== undefined && this.alarmAt <= (this.first()?.dueAt ?? Infinity);
    if (!isAlarmInTime) this.releaseAndSetAlarm();
  }

  private park(timer: NodeTimer, { at, isOwn, turn }: Start): void {
    // Before the schedule, process time ran at the wall's pace.
    const startedAt = at ?? processTime.now() - (nodeTimerTime() - startOf(timer));
    this.count++;
    const entry = {
      timer,
      dueAt: startedAt + OwnMath.trunc(delayOf(timer)),
      order: this.count,
      turn,
    };
    this.parked.set(timer, entry);
    const isTarget = !isOwn && !(isInterval(timer) && isNodesOwn(timer));
    (isTarget ? this.targets : this.others).add(entry);
    runIn(timer, LONGEST_DELAY);
  }

  private onAlarm(): void {
    const { onPass } = this;
    this.onPass = undefined;
    // Node runs what is due in one pass, but leaves a timer that was set meanwhile for the next.
    this.isStartOfPass = !this.hasReleased;
    this.hasReleased = false;
    onPass?.();
    this.releaseAndSetAlarm();
    this.isStartOfPass = false;
  }

  private releaseAndSetAlarm(): void {
    const lastDueAt = this.releaseDue();
    if (processTime.pace < 1) processTime.skip(lastDueAt - processTime.now());
    this.setAlarm();
  }

  /** As in Node, those of one whole ms run together. Gives the due time of the last that it releases. */
  private releaseDue(): ProcessMs {
    this.alarm.clear();
    const time = processTime.now();
    const limit = time >= ringsAt(this.first()) ? OwnMath.floor(time) + 1 : -Infinity;
    let last: Entry | undefined;
    for (let next = this.first(); next; next = this.first()) {
      if (next.dueAt >= limit && !(processTime.pace < 1 && areSiblings(last, next))) break;
      this.parked.delete(next.timer);
      queueAt(next.timer, (nodeNow) => (this.isStartOfPass ? 0 : nodeNow));
      this.hasReleased = true;
      last = next;
    }
    return last?.dueAt ?? -Infinity;
  }

  private setAlarm(): void {
    const next = this.first();
    const isUrgent = this.hasReleased || !!this.onPass;
    this.alarmAt = isUrgent ? -Infinity : (next?.dueAt ?? Infinity);
    if (isUrgent) return this.alarm.set(0);
    const wallMs = (ringsAt(next) - processTime.now()) / processTime.pace;
    if (next) this.alarm.set(OwnMath.max(1, OwnMath.ceil(wallMs)));
  }

  private first(): Entry | undefined {
    const target = this.targets.first();
    const other = this.others.first();
    return target && other && byDueTime(other, target) < 0 ? other : (target ?? other);
  }

  /** Hands each timer back to Node, with the time that it has left. */
  private stop(stopFollowing: Cancel): void {
    this.isOn = false;
    this.alarm.clear();
    this.started.clear();
    for (let next = this.first(); next; next = this.first()) {
      this.parked.delete(next.timer);
      runIn(next.timer, OwnMath.max(1, OwnMath.ceil(timeUntil(next))));
    }
    stopFollowing();
  }
}

/** Node counts in whole ms. At a slow pace, that would take up to twenty of the wall's off a timer. */
function ringsAt(entry: Entry | undefined): ProcessMs {
  const dueAt = entry?.dueAt ?? Infinity;
  return processTime.pace < 1 ? dueAt : OwnMath.floor(dueAt);
}

function timeUntil(entry: Entry | undefined): ProcessMs {
  return entry ? OwnMath.max(0, entry.dueAt - processTime.now()) : Infinity;
}

export const schedule: Schedule = shared('scheduleOfTimers', () => new Schedule());

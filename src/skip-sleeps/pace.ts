// Steady time: while the process works or is stalled, its time runs slowly. Sleeps are skipped anyway.
import { findInstalledTimers } from '../clock/adapters/installed';
import { skipping } from '../clock/skipping';
import { ignore, type Cancel } from '../core';
import { hook, type Observer } from '../host/hook/hook';
import { OwnSet } from '../host/hook/realm';
import { nodeTimerTime, soon } from '../host/real-timers';
import { processTime } from '../host/time/process-time';
import { delayOf, startOf, type NodeTimer } from '../host/timers/node-timer';
import { runningTestTimeouts } from '../host/timers/runner-timers';
import { schedule } from '../host/timers/schedule';

const STEADY_PACE = 1 / 20;
/** Time is real from this share of Jest's timeout on: a wait's default of 4500 ms in Jest's 5000. */
const LAST_STEADY_SHARE = 0.9;

/** Each starts something that has a clock of its own. */
const OTHER_CLOCKS = new OwnSet(['PROCESSWRAP', 'WORKER', 'STATWATCHER']);
/** Whether a connection leads to another process shows only once both of its ends could be there. */
const CONNECTIONS = new OwnSet(['TCPWRAP', 'PIPEWRAP', 'UDPWRAP']);
const CONNECTS = new OwnSet(['TCPCONNECTWRAP', 'PIPECONNECTWRAP']);

export class Pace implements Observer {
  private isSteady = false;
  private readonly connects = new OwnSet<number>();
  private cancelUpdate?: Cancel;
  private stopObserving: Cancel = ignore;

  /** `mustBeReal` knows of other clocks, and of tests that ask for real time. */
  constructor(private readonly mustBeReal: () => boolean) {}

  isOn(): boolean {
    return this.isSteady;
  }

  start(): void {
    if (this.isSteady) return;
    this.isSteady = true;
    this.stopObserving = hook.observe(this);
    this.update();
  }

  stop(): void {
    this.isSteady = false;
    this.stopObserving();
    this.cancelUpdate?.();
    this.beReal();
  }

  realDuring<T>(run: () => T): T {
    this.beReal();
    try {
      return run();
    } finally {
      this.update();
    }
  }

  update(): void {
    if (!this.isSteady) return;
    const isLate = runningTestTimeouts().some(isAlmostUp);
    const isReal = isLate || isWaitingInRealTime() || this.mustBeReal();
    processTime.setPace(isReal ? 1 : STEADY_PACE);
    // A wait that would have failed by now on real timers is to do so with its own error.
    if (isLate) for (const wait of skipping.waits) wait.countRealTime();
  }

  onStart(_: object, type: string, asyncId: number): void {
    if (OTHER_CLOCKS.has(type)) this.beReal();
    if (CONNECTS.has(type)) this.connects.add(asyncId);
    if (CONNECTIONS.has(type)) this.updateSoon();
  }

  onCallback(asyncId: number): void {
    if (this.connects.delete(asyncId)) this.updateSoon();
  }

  /** Until the next update. */
  private beReal(): void {
    processTime.setPace(1);
  }

  /** After two turns, in which a server of this process accepts the connection. */
  private updateSoon(): void {
    this.cancelUpdate ??= soon(() => {
      this.cancelUpdate = soon(() => {
        this.cancelUpdate = undefined;
        this.update();
      });
    });
  }
}

function isAlmostUp(timeout: NodeTimer): boolean {
  return nodeTimerTime() - startOf(timeout) >= LAST_STEADY_SHARE * delayOf(timeout);
}

/** Nothing is skipped then, so a slow pace would make each sleep twenty times as long. */
function isWaitingInRealTime(): boolean {
  const waits = [...skipping.waits];
  if (waits.some((wait) => wait.needs().keepsRealPace)) return true;
  return !!findInstalledTimers() && (waits.length > 0 || schedule.nextTargetIn() < Infinity);
}

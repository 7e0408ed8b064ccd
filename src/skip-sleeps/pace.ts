// Steady time: while the process works or is stalled, process time runs slowly. Sleeps are skipped anyway.
import { openClocks } from '../clock/wait-clock';
import { ignore, type Cancel } from '../core';
import { hook, type Observer } from '../node/hook/hook';
import { OwnSet } from '../node/realm';
import { nodeTimerTime, soon } from '../node/wall-time';
import { processTime } from '../time/process-time';
import { delayOf, startOf, type NodeTimer } from '../node/node-timer';
import { runningTestTimeouts } from '../time/runner-timers';

/** Slow enough for a sleep of 50 ms to outlast a second of work. Not 0, so that a timer fires beside endless work. */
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

  constructor(private readonly needsWallPace: () => boolean) {}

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
    this.keepWallPace();
  }

  atWallPace<T>(run: () => T): T {
    this.keepWallPace();
    try {
      return run();
    } finally {
      this.update();
    }
  }

  update(): void {
    if (!this.isSteady) return;
    const isLate = runningTestTimeouts().some(isAlmostUp);
    processTime.setPace(isLate || this.needsWallPace() ? 1 : STEADY_PACE);
    // A wait that would have failed by now on real timers is to do so with its own error.
    if (isLate) openClocks.forEach(({ deadline }) => deadline.catchUpWithWall());
  }

  onStart(_: object, type: string, asyncId: number): void {
    if (OTHER_CLOCKS.has(type)) this.keepWallPace();
    if (CONNECTS.has(type)) this.connects.add(asyncId);
    if (CONNECTIONS.has(type)) this.updateSoon();
  }

  onCallback(asyncId: number): void {
    if (this.connects.delete(asyncId)) this.updateSoon();
  }

  /** Until the next update. */
  private keepWallPace(): void {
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

import type { Cancel, WallMs } from '../core';
import { queueAt, unqueue, unref, type NodeTimer } from '../node/node-timer';
import { keepTurning, ownTimer } from '../node/wall-time';

/** One timer of the package's own, behind all that `queueAt` has queued. */
export class Alarm {
  private timer?: NodeTimer;
  private stopTurning?: Cancel;

  constructor(private readonly ring: () => void) {}

  /** In whole ms. With 0, it rings as soon as the timers before it have run. */
  set(ms: WallMs): void {
    this.clear();
    const timer = ownTimer(() => {
      this.timer = undefined;
      this.clear();
      this.ring();
    }, 1) as unknown as NodeTimer;
    // It keeps the process alive only for a pass that somebody is waiting for.
    if (ms > 0) unref(timer);
    else this.stopTurning = keepTurning();
    this.timer = timer;
    queueAt(this.timer, (nodeNow) => (ms > 0 ? nodeNow + ms : 0));
  }

  clear(): void {
    if (this.timer) unqueue(this.timer);
    this.stopTurning?.();
    this.timer = undefined;
  }
}

// A test that sleeps for an hour beside a database can't end in time on real timers. When its timeout
// is up, it is given back the time that skipping would have saved, and is skipped from then on.
import type { Extension } from '../clock/setup-line';
import type { WallMs } from '../core';
import { hasEnded, runIn, wrapCallback, type NodeTimer } from '../node/node-timer';

export class LastResort {
  /** All the time in which a sleep went on only because something silent kept time real. */
  private withheld: WallMs = 0;
  /** Says of each limit that has been extended whether it is over. */
  private extended: (() => boolean)[] = [];

  withhold(ms: WallMs): void {
    this.withheld += ms;
  }

  isOn(): boolean {
    this.extended = this.extended.filter((isOver) => !isOver());
    return this.extended.length > 0;
  }

  /** Is told when a limit on wall time begins. It is extended once at most. */
  onLimit(isOver: () => boolean): Extension {
    let withheldBefore = this.withheld;
    return () => {
      const ms = Math.max(0, Math.floor(this.withheld - withheldBefore));
      withheldBefore = Infinity;
      if (ms > 0) this.extended.push(isOver);
      return ms;
    };
  }

  /** Runs in the hook. */
  onTestTimeout(timer: NodeTimer): void {
    const extension = this.onLimit(() => hasEnded(timer));
    wrapCallback(timer, (endTest) => {
      const ms = extension();
      if (ms > 0) runIn(timer, ms);
      else endTest();
    });
  }
}

// A test that sleeps for an hour beside a database can't end in time on real timers. When its timeout
// is up, it is given back the time that skipping would have saved, and is skipped from then on.
import type { Extension } from '../clock/setup-line';
import type { ProcessMs, WallMs } from '../core';
import { runEvents } from '../jest/run-events';
import { delayOf, hasEnded, runIn, wrapCallback, type NodeTimer } from '../node/node-timer';
import { listOf, OwnMath } from '../node/realm';
import { wallNow, wallSince } from '../node/wall-time';
import { processTime } from '../time/process-time';
import { schedule, type Sleeper } from '../time/schedule';
import { isPending, type Facts } from './rule';

/** Jest's timeout for a test or a hook, or the limit of `fastForward`. */
interface Limit {
  readonly length: WallMs;
  readonly wallStart: WallMs;
  readonly processStart: ProcessMs;
  isOver(): boolean;
  /** The time in which a sleep went on only because something silent kept time real. */
  withheld: WallMs;
  isExtended: boolean;
}

export class LastResort {
  private limits = listOf<Limit>();

  isOn(): boolean {
    return this.running().some(({ isExtended }) => isExtended);
  }

  /** Books `ms` for each limit whose test may be waiting out a sleep. */
  withhold(ms: WallMs, facts: Pick<Facts, 'work' | 'waits'>): void {
    for (const limit of this.running()) if (mayBeSleeping(limit, facts)) limit.withheld += ms;
  }

  /** Is told when a limit on wall time begins. It is extended once at most. */
  onLimit(length: WallMs, isOver: () => boolean): Extension {
    const starts = { wallStart: wallNow(), processStart: processTime.now() };
    const limit: Limit = { ...starts, length, isOver, withheld: 0, isExtended: false };
    this.running().push(limit);
    return () => {
      const ms = limit.isExtended ? 0 : OwnMath.floor(limit.withheld);
      if (ms === 0) return 0;
      limit.isExtended = true;
      runEvents.listener?.onTimeGivenBack?.(ms);
      return ms;
    };
  }

  /** Runs in the hook. */
  onTestTimeout(timer: NodeTimer): void {
    const extension = this.onLimit(delayOf(timer), () => hasEnded(timer));
    wrapCallback(timer, (endTest) => {
      const ms = extension();
      if (ms > 0) runIn(timer, ms);
      else endTest();
    });
  }

  private running(): Limit[] {
    this.limits = this.limits.filter((limit) => !limit.isOver());
    return this.limits;
  }
}

/** Nothing shows which timer a test awaits, so this leaves out those that are unlikely to hold it up. */
function mayBeSleeping(limit: Limit, { work, waits }: Pick<Facts, 'work' | 'waits'>): boolean {
  const age = wallSince(limit.wallStart);
  const isOwn = ({ startedAt }: Sleeper): boolean => startedAt >= limit.processStart;
  // It is then likely to be waiting for that, unless it has raced that against a timer.
  if (work.some((piece) => piece.kind !== 'timer' && isPending(piece) && piece.silentFor < age)) {
    return schedule.hasSleeper(
      (each) => isOwn(each) && !each.repeats && +each.delay >= limit.length,
    );
  }
  // An older interval is a pool's or a library's upkeep.
  return waits.length > 0 || schedule.hasSleeper((each) => isOwn(each) || !each.repeats);
}

// The one loop that waits for the process to become quiet. No fake time passes meanwhile.
import type { Cancel, WallMs } from '../core';
import { ProcessReading } from './reading';
import type { Work } from './resources/work';
import { isAtLeast, type Patience, type Status } from './status';
import { longTurn, shortTurn, Turns, type Turn, type TurnLength } from './turns';

/** The first turn may start anywhere in the event loop. The second passes through all of it. */
const QUIET_TURNS = 2;

/** What one wait means by quiet. It is asked anew after each turn. */
export interface QuietRule {
  /** The process is quiet while it is less busy than this. */
  readonly busyFrom: Status;
  /** The ms of a turn that count against the chains that are running, here and in later waits. */
  costToChains?(turn: Turn): WallMs;
  read(): Work[];
  patience(): Patience;
  /** Whether a fake clock has timers to run at this instant. */
  hasFakeWork(): boolean;
  /** Is told what is still busy, and how much time has passed, without stalls. */
  givesUp(busy: Busy, waited: WallMs): boolean;
}

/** With neither real nor fake work, callbacks are following each other unseen. */
export interface Busy {
  readonly work: readonly Work[];
  readonly hasFakeWork: boolean;
}

/** If it gives up, it tells `done` what was still busy. */
export function whenQuiet(rule: QuietRule, done: (busy: Busy | undefined) => void): Cancel {
  const turns = new Turns();
  let isCancelled = false;
  const take = (length: TurnLength, quietTurns: number): void =>
    turns.take(length, () => isCancelled || afterTurn(quietTurns));

  function afterTurn(quietTurns: number): void {
    const { hasCallbackRun } = turns.latest;
    const reading = new ProcessReading(rule.read(), hasCallbackRun, rule.patience());
    const hasFakeWork = rule.hasFakeWork();
    if (rule.costToChains) reading.charge(rule.costToChains(turns.latest));

    if (!hasFakeWork && !isAtLeast(reading.status, rule.busyFrom)) {
      return quietTurns + 1 === QUIET_TURNS ? done(undefined) : take(shortTurn, quietTurns + 1);
    }
    const busy = { work: reading.atLeast(rule.busyFrom), hasFakeWork };
    if (rule.givesUp(busy, turns.total)) return done(busy);
    take(hasCallbackRun || hasFakeWork ? shortTurn : longTurn, 0);
  }

  take(shortTurn, 0);
  return () => {
    isCancelled = true;
    turns.close();
  };
}

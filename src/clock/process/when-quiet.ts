// Tells when the process is idle: neither running nor owed a result.
import { ignore, type Cancel } from '../../core';
import { activity } from '../../host/pending/activity';
import { after, soon } from '../../host/real-timers';
import { keepsBusy } from '../../host/pending/status';
import type { WaitClock } from '../wait-clock';

/** The first turn may start anywhere in the event loop. The second passes through all of it. */
const QUIET_TURNS = 2;

/**
 * Calls back once the process is idle or the wait has taken `timeout` real ms, with the names of
 * what is still pending. Meanwhile a fake clock runs what is due, and does not move.
 */
export function whenIdle(
  clock: WaitClock,
  timeout: number,
  done: (pending: string[]) => void,
): Cancel {
  const stopFlushing = clock.flush();
  let cancel: Cancel = ignore;

  function afterTurn(callbacksBefore: number, quietTurns: number): void {
    const { callbacks } = activity;
    const age = clock.realElapsed();
    const work = activity.read().filter((piece) => keepsBusy(piece, age));
    const pending = work.map(({ name }) => name);
    if (clock.hasTimerToFlush()) pending.push('a chain of fake immediates or 0 ms timers');
    const hasJustRun = callbacks !== callbacksBefore;
    if (hasJustRun && pending.length === 0) pending.push('a chain of callbacks');

    if (pending.length === 0) {
      if (quietTurns + 1 === QUIET_TURNS) return done([]);
      cancel = soon(() => afterTurn(callbacks, quietTurns + 1));
    } else if (age >= timeout) {
      done(pending);
    } else {
      const next = (): void => afterTurn(callbacks, 0);
      cancel = hasJustRun ? soon(next) : after(1, next);
    }
  }

  const { callbacks } = activity;
  cancel = soon(() => afterTurn(callbacks, 0));
  return () => {
    cancel();
    stopFlushing();
  };
}

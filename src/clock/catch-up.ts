import type { Cancel } from '../core';
import { patienceUpTo } from '../work/status';
import { soon } from '../node/wall-time';
import type { WaitClock } from './wait-clock';
import { whenQuiet, type QuietRule } from '../work/when-quiet';

/** Calls back once the real work has ended that was due by the time at which a fake clock stands. */
export function whenCaughtUp(clock: WaitClock, done: () => void): Cancel {
  if (!clock.isFake()) return soon(done);
  const frozen = clock.freeze();
  const rule: QuietRule = {
    busyFrom: 'pending',
    read: () => clock.workDueByNow(),
    patience: () => patienceUpTo(clock.deadline.patience),
    hasFakeWork: frozen.hasWork,
    // Work that goes on having traffic, as a stream does, would keep it for ever.
    givesUp: (_, waited) => waited >= clock.deadline.patience,
  };
  const stopWaiting = whenQuiet(rule, () => done());
  return () => {
    stopWaiting();
    frozen.cancel();
  };
}

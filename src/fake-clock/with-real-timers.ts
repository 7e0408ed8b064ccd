// What `advanceTimers: 'all'` changes in a step of the fake clock: real timers are skipped with it.
import { schedule } from '../time/schedule';
import type { Facts } from './decide';

/** The next real timer counts as a fake one does. Once it is due, Node is about to run it. */
export function withRealTimers(facts: Facts): Facts {
  if (schedule.nextDueIn() === 0) return { ...facts, process: 'running' };
  return { ...facts, fakeTimerIn: Math.min(facts.fakeTimerIn, Math.ceil(schedule.nextTargetIn())) };
}

/** Skips by as much of a jump of `ms` as comes before the next real timer, and gives that. */
export function skipRealTimers(ms: number): number {
  const distance = Math.min(ms, Math.ceil(schedule.nextDueIn()));
  schedule.skip(distance);
  return distance;
}

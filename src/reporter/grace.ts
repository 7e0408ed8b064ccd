// A client whose `quit()` has resolved may still have its socket, and a timer in case that hangs.
// Only a later look tells those from leaks.
import { unlessFaulty } from '../node/faults';
import { after } from '../node/wall-time';
import type { Leak } from './leaks';

/**
 * The wall ms before each look. They add up to about half of the 500 that Jest gives a worker to exit.
 * Each lets I/O run once more, however long the next test file blocks the process.
 */
const PAUSES = [0, 0, 0, 0, 1, 2, 4, 8, 16, 32, 64, 128];

/** Calls back with those that have not gone by themselves. */
export function afterGrace(leaks: Leak[], callback: (left: Leak[]) => void): void {
  const look = (suspects: Leak[], [pause, ...later]: number[]): void => {
    const left = suspects.filter((leak) => leak.isLeft());
    if (left.length === 0 || pause === undefined) callback(left);
    else after(pause, () => unlessFaulty(() => look(left, later)));
  };
  look(leaks, PAUSES);
}

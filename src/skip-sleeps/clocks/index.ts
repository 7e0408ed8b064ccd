// Makes each clock that the program can read go by process time.
import type { Cancel } from '../../core';
import { followSyncChildren } from './bindings';
import { shiftIntl, shiftTemporal } from './calendar';
import { shiftDate, shiftDateOutside } from './date';
import type { EngineTasks } from './engine-tasks';
import { shiftFileTimes } from './file-times';
import type { FileWrites } from './file-writes';
import { shiftEvents, shiftHrtime, shiftPerformance, shiftUptime } from './performance';
import type { Readings } from './readings';
import { Replacements } from './replace';
import { shiftWindow } from './window';

type Shift = (replace: Replacements, readings: Readings) => void;

export interface ShiftedClocks {
  /** The names of those that could not be shifted. */
  readonly leftBehind: readonly string[];
  readonly restore: Cancel;
}

/** Each is told of what no hook hears. */
export interface Followers {
  readonly writes: FileWrites;
  readonly tasks: EngineTasks;
  /** Runs each child that blocks the process. */
  readonly aroundSyncChild: (run: () => unknown) => unknown;
}

export function shiftClocks(
  readings: Readings,
  { writes, tasks, aroundSyncChild }: Followers,
): ShiftedClocks {
  const clocks: [name: string, shift: Shift][] = [
    ['Date', shiftDate],
    ["the DOM's Date", shiftDateOutside],
    ['Intl', shiftIntl],
    ['Temporal', shiftTemporal],
    ['performance', shiftPerformance],
    // After Node's, on which it may be built.
    ["the window's performance", shiftWindow],
    ['the times of events', shiftEvents],
    ['process.hrtime', shiftHrtime],
    ['process.uptime', shiftUptime],
    ['the times of files', shiftFileTimes],
    ['the times of files', (replace) => writes.follow(replace)],
    ['the time of a child', (replace) => followSyncChildren(replace, aroundSyncChild)],
    ['the time of Atomics and WebAssembly', (replace) => tasks.follow(replace)],
  ];
  const replacements = new Replacements();
  const leftBehind = clocks.flatMap(([name, shift]) => {
    try {
      shift(replacements, readings);
      return [];
    } catch {
      return [name];
    }
  });
  return { leftBehind, restore: () => replacements.restore() };
}

// Makes each clock that the program can read go by process time.
import { lineSlot } from '../../clock/setup-line';
import type { Cancel } from '../../core';
import { shared } from '../../node/shared';
import { onTestFileEnd } from '../../node/test-file';
import { processTime } from '../../time/process-time';
import { followSyncChildren } from './bindings';
import { shiftIntl, shiftTemporal } from './calendar';
import { shiftDate, shiftDateOutside } from './date';
import { EngineTasks } from './engine-tasks';
import { shiftFileTimes } from './file-times';
import { FileWrites } from './file-writes';
import { shiftEvents, shiftHrtime, shiftPerformance, shiftUptime } from './performance';
import { Readings } from './readings';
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

export interface FileClocks extends Pick<Followers, 'writes' | 'tasks'> {
  readonly readings: Readings;
  readonly leftBehind: readonly string[];
}

/** Shifts the clocks once, until the test file ends. They show wall time for as long as process time is that. */
export function fileClocks(): FileClocks {
  return shared('shiftedClocks', () => {
    const parts = {
      readings: new Readings(processTime),
      writes: new FileWrites(),
      tasks: new EngineTasks(),
    };
    const aroundSyncChild: Followers['aroundSyncChild'] = (run) =>
      lineSlot.line ? lineSlot.line.aroundSyncChild(run) : run();
    const { leftBehind, restore } = shiftClocks(parts.readings, { ...parts, aroundSyncChild });
    onTestFileEnd(() => {
      parts.readings.stop();
      restore();
    });
    return { ...parts, leftBehind };
  });
}

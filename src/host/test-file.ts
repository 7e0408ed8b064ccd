// The one place that knows when a test file has ended, which no runner tells a module.
import type { Cancel } from '../core';
import { callStack } from './hook/call-stack';
import { unlessFaulty } from './hook/faults';
import { isNodeFrame, isRemovingListener, isRunnerFrame } from './hook/frames';
import { nodeGlobal } from './modules';
import { beginsWith, OwnSet } from './hook/realm';
import { isJest, isOfTestFile, isVitest } from './sandbox';
import { shared } from './shared';

const NEXT_FILE = Symbol.for('jest-wait-for.nextFile');

/** Whether the runner made the call of `removeListener` that is under way, and not a test. */
function isRemovedByRunner(): boolean {
  const frames = callStack();
  const removal = frames.findIndex(isRemovingListener);
  const caller = frames.slice(removal).find((frame) => !isNodeFrame(frame));
  return !!caller && isRunnerFrame(caller);
}

/** Jest's runner lives in the file's sandbox, and at its end takes its handler off the process. */
function isJestTearingDown(event: unknown, handler: unknown): boolean {
  return (
    event === 'uncaughtException' &&
    isOfTestFile(handler) &&
    beginsWith((handler as () => void).name, 'uncaught') &&
    isRemovedByRunner()
  );
}

/** A file has also ended when the next one loads this package. In Vitest that is the only sign. */
const { listeners } = shared('file', () => {
  const listeners = new OwnSet<() => void>();
  if (!isJest && !isVitest) return { listeners };
  const events: NodeJS.EventEmitter = nodeGlobal.process;
  const end = (): void => {
    events.off('removeListener', onRemoved).off(NEXT_FILE, end);
    for (const listener of listeners) unlessFaulty(listener);
    listeners.clear();
  };
  const onRemoved = (event: unknown, handler: unknown): void => {
    if (unlessFaulty(() => isJestTearingDown(event, handler))) end();
  };
  events.emit(NEXT_FILE);
  events.on(NEXT_FILE, end);
  if (isJest) events.on('removeListener', onRemoved);
  return { listeners };
});

/** Calls back when the test file ends. If it has ended, or has no sandbox, that is never. */
export function onTestFileEnd(listener: () => void): Cancel {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

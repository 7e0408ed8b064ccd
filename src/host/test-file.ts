// The one place that knows when a test file has ended, which no runner tells a module.
import type { Cancel } from '../core';
import { callStack, isNodeFrame, isRunnerFrame } from './hook/call-stack';
import { unlessFaulty } from './hook/faults';
import { nodeGlobal } from './modules';
import { beginsWith, OwnSet } from './hook/realm';
import { shared } from './shared';

const NEXT_FILE = Symbol.for('jest-wait-for.nextFile');
const SandboxFunction = Function;
/** Deep enough to get past this package's frames, Node's and any wrapper of `process.emit`. */
const FRAMES = 20;

const isSandbox = nodeGlobal.Function !== Function;
const isJest = isSandbox && Symbol.for('jest-native-promise') in globalThis;
const isVitest = isSandbox && '__vitest_worker__' in globalThis;

/** Whether the runner made the call of `removeListener` that is under way, and not a test. */
function isRemovedByRunner(): boolean {
  const frames = callStack(FRAMES);
  const removal = frames.findIndex(
    (frame) => isNodeFrame(frame) && frame.getFunctionName() === 'removeListener',
  );
  const caller = frames.slice(removal).find((frame) => !isNodeFrame(frame));
  return !!caller && isRunnerFrame(caller);
}

/** Jest's runner lives in the file's sandbox, and at its end takes its handler off the process. */
function isJestTearingDown(event: unknown, handler: unknown): boolean {
  return (
    event === 'uncaughtException' &&
    handler instanceof SandboxFunction &&
    beginsWith(handler.name, 'uncaught') &&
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

// The one place that knows when a test file has ended, which no runner tells a module. Each sign
// may fail, so the first of three counts.
import type { Cancel } from '../core';
import { callStack } from './call-stack';
import { unlessFaulty } from './faults';
import { isRemovingErrorHandlers, isTearingDownRuntime } from './frames';
import { nodeGlobal } from './modules';
import { OwnSet } from './realm';
import { isJest, isOfTestFile, isVitest } from './sandbox';
import { shared } from './shared';
import { soon } from './wall-time';

type Sign = (end: () => void) => Cancel;

const NEXT_FILE = Symbol.for('jest-wait-for.nextFile');
const events: NodeJS.EventEmitter = nodeGlobal.process;

/**
 * Jest's runtime restores the spies and then resets the modules, also if the file has failed to load.
 * For that it asks each global whether it is a mock, and the global object is one of those.
 */
const onRuntimeTeardown: Sign = (end) => {
  const get = (): undefined => {
    if (unlessFaulty(() => isTearingDownRuntime(callStack()))) end();
  };
  Reflect.defineProperty(globalThis, '_isMockFunction', { get, configurable: true });
  return () => Reflect.deleteProperty(globalThis, '_isMockFunction');
};

/** After the last test, Jest takes its handler off the process. The teardown is given a turn to come first. */
const onHandlerRemoval: Sign = (end) => {
  let cancel: Cancel | undefined;
  const onRemoved = (event: unknown, handler: unknown): void => {
    if (event !== 'uncaughtException' || !isOfTestFile(handler)) return;
    if (unlessFaulty(() => callStack().some(isRemovingErrorHandlers))) cancel ??= soon(end);
  };
  events.on('removeListener', onRemoved);
  return () => {
    events.off('removeListener', onRemoved);
    cancel?.();
  };
};

/** The next file loads this package. In Vitest that is the only sign. */
const onNextFile: Sign = (end) => {
  events.emit(NEXT_FILE);
  events.on(NEXT_FILE, end);
  return () => events.off(NEXT_FILE, end);
};

function signs(): Sign[] {
  if (isJest) return [onNextFile, onRuntimeTeardown, onHandlerRemoval];
  return isVitest ? [onNextFile] : [];
}

const { listeners } = shared('file', () => {
  const listeners = new OwnSet<() => void>();
  const end = (): void => {
    for (const listener of listeners) unlessFaulty(listener);
    listeners.clear();
  };
  for (const sign of signs()) listeners.add(sign(end));
  return { listeners };
});

/** Calls back when the test file ends. If it has ended, or has no sandbox, that is never. */
export function onTestFileEnd(listener: () => void): Cancel {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

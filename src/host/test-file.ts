import type { Cancel } from '../core';
import { nodeGlobal } from './modules';
import { shared } from './shared';

const NEXT_FILE = Symbol.for('jest-wait-for.nextFile');

/**
 * Jest tells a module nothing of its file's end. But its runner, which lives in the file's sandbox,
 * then takes its handler for uncaught errors off the real process. In any other sandbox, a file is
 * known to have ended when the next one loads this package.
 */
const file = shared('file', () => {
  const state = { hasEnded: false, listeners: new Set<() => void>() };
  if (nodeGlobal.Function === Function) return state;
  const end = (): void => {
    events.off('removeListener', onRemoved).off(NEXT_FILE, end);
    state.hasEnded = true;
    for (const listener of state.listeners) listener();
  };
  const onRemoved = (event: string, handler: unknown): void => {
    if (event === 'uncaughtException' && handler instanceof Function) end();
  };
  const events: NodeJS.EventEmitter = nodeGlobal.process;
  events.emit(NEXT_FILE);
  events.on('removeListener', onRemoved).on(NEXT_FILE, end);
  return state;
});

/** Calls back when Jest has finished this test file, or at once if it has. */
export function onTestFileEnd(listener: () => void): Cancel {
  if (file.hasEnded) listener();
  else file.listeners.add(listener);
  return () => file.listeners.delete(listener);
}

import type { Cancel } from '../core';
import { nodeGlobal } from './modules';
import { shared } from './shared';

/**
 * Jest tells a module nothing of its file's end. But its runner, which lives in the file's sandbox,
 * then takes its handler for uncaught errors off the real process.
 */
const file = shared('file', () => {
  const state = { hasEnded: false, listeners: new Set<() => void>() };
  const onRemoved = (event: string, handler: unknown): void => {
    if (event !== 'uncaughtException' || !(handler instanceof Function)) return;
    nodeGlobal.process.off('removeListener', onRemoved);
    state.hasEnded = true;
    for (const listener of state.listeners) listener();
  };
  if (nodeGlobal.Function !== Function) nodeGlobal.process.on('removeListener', onRemoved);
  return state;
});

/** Calls back when Jest has finished this test file, or at once if it has. */
export function onTestFileEnd(listener: () => void): Cancel {
  if (file.hasEnded) listener();
  else file.listeners.add(listener);
  return () => file.listeners.delete(listener);
}

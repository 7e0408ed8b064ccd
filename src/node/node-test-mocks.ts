import { builtin } from './modules';
import { symbolField } from './symbol-field';

type TimeoutClass = new (
  run: () => void,
  ms: number,
  args: undefined,
  repeats: false,
  isRefed: true,
) => NodeJS.Timeout;

/** A socket makes its timer without `node:timers`. */
function findTimeoutClass(): TimeoutClass | undefined {
  const net = builtin('net');
  if (!net) return undefined;
  const socket = new net.Socket().setTimeout(1);
  const timer = symbolField<object>(socket, 'timeout');
  socket.destroy();
  return timer?.constructor as TimeoutClass | undefined;
}

/**
 * node:test's `mock.timers` replaces `node:timers` with bound functions, and hides the originals.
 * If it has, this gives real timers by ways that it leaves alone.
 */
export function timersBehindMocks(): object | undefined {
  const timers = builtin('timers');
  const mocked = [timers?.setTimeout, timers?.setImmediate];
  if (!mocked.some((start) => start?.name.startsWith('bound #'))) return undefined;
  const Timeout = findTimeoutClass();
  const scheduler = builtin('timers/promises')?.scheduler;
  if (!Timeout || !scheduler) return undefined;
  return {
    setTimeout: (run: () => void, ms: number) =>
      new Timeout(run, ms, undefined, false, true).refresh(),
    clearTimeout: (timer: NodeJS.Timeout) => timer.close(),
    setImmediate(run: () => void) {
      const handle = { isCleared: false };
      void scheduler.yield().then(() => handle.isCleared || run());
      return handle;
    },
    clearImmediate(handle: { isCleared: boolean }) {
      handle.isCleared = true;
    },
  };
}

import { builtin } from './modules';

type TimeoutClass = new (
  run: () => void,
  ms: number,
  args: undefined,
  repeats: false,
  isRefed: true,
) => NodeJS.Timeout;

/**
 * node:test's `mock.timers` replaces `node:timers` with bound functions, and hides the originals.
 * If it has, this gives real timers by ways that it leaves alone.
 */
export function timersBehindMocks(): object | undefined {
  const timers = builtin('timers');
  const mocked = [timers?.setTimeout, timers?.setImmediate];
  if (!mocked.some((start) => start?.name.startsWith('bound #'))) return undefined;
  const socket = new (builtin('net')!.Socket)().setTimeout(1);
  const key = Object.getOwnPropertySymbols(socket).find(
    ({ description }) => description === 'timeout',
  );
  const Timeout = (Reflect.get(socket, key!) as object).constructor as TimeoutClass;
  socket.destroy();
  const { scheduler } = builtin('timers/promises')!;
  return {
    setTimeout: (run: () => void, ms: number) =>
      new Timeout(run, ms, undefined, false, true).refresh(),
    clearTimeout: (timer: NodeJS.Timeout) => timer.close(),
    setImmediate(run: () => void) {
      const handle = { isCleared: false };
      void scheduler.yield().then(() => handle.isCleared || run());
      return handle;
    },
    clearImmediate: (handle: { isCleared: boolean }) => (handle.isCleared = true),
  };
}

// React's `asyncWrapper` restores a global at its end, so two calls of it must not overlap.
// Waits that run at the same time therefore share one.
import { LEAST_HOLD_MS } from '../clock/process-state';
import { NativePromise, ignore, suspend, type Cancel } from '../core';
import { after, nextTimer } from '../host/real-timers';

type Run = () => Promise<unknown>;

/** A call of the wrapper that is open for waits to join. */
interface Scope {
  waits: number;
  close(): Promise<unknown>;
}

/** A call of the wrapper that is on its way in or out. */
interface Transition {
  ended: Promise<void>;
  end(): void;
}

let scope: Scope | undefined;
let transition: Transition | undefined;
/** The `act` around the latest move of the fake clock, which restores the same global. */
let moving: Promise<unknown> | undefined;

export function trackMove(move: unknown): Promise<unknown> {
  moving = NativePromise.resolve(move);
  return moving;
}

function beginTransition(): Transition {
  let resolve: () => void = ignore;
  const current: Transition = {
    ended: new NativePromise((end) => {
      resolve = end;
    }),
    end() {
      if (transition === current) transition = undefined;
      resolve();
    },
  };
  transition = current;
  return current;
}

/** A wrapper that hangs must not block the tests that follow, so it is given up on in time. */
function whenEnded({ ended, end }: Transition, signal: AbortSignal): Promise<void> {
  const start = (done: () => void): Cancel => {
    void ended.then(done);
    return after(LEAST_HOLD_MS, end);
  };
  return suspend<void>(signal, start, NativePromise);
}

async function runIn(current: Scope, run: Run): Promise<unknown> {
  current.waits++;
  try {
    return await run();
  } finally {
    current.waits--;
    if (current.waits === 0) {
      if (scope === current) scope = undefined;
      const closing = beginTransition();
      await moving?.catch(ignore);
      // React's wrapper ends with a 0 ms timer, which is on time only beside one of ours.
      await current.close().finally(nextTimer(ignore)).finally(closing.end);
    }
  }
}

function runInNewScope(asyncWrapper: (enter: Run) => unknown, run: Run): Promise<unknown> {
  const opening = beginTransition();
  let isEntered = false;
  return new NativePromise((resolve, reject) => {
    const enter: Run = () =>
      new NativePromise<void>((leave) => {
        opening.end();
        scope = {
          waits: 0,
          close() {
            leave();
            return wrapped;
          },
        };
        isEntered = true;
        runIn(scope, run).then(resolve, reject);
      });
    const wrapped = new NativePromise((end) => end(asyncWrapper(enter)));
    void wrapped.then((value) => isEntered || resolve(value), reject).finally(opening.end);
  });
}

export async function inAsyncWrapper(
  asyncWrapper: (enter: Run) => unknown,
  run: Run,
  signal: AbortSignal,
): Promise<unknown> {
  while (transition) await whenEnded(transition, signal);
  return await (scope ? runIn(scope, run) : runInNewScope(asyncWrapper, run));
}

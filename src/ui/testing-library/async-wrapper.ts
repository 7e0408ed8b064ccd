// React's `asyncWrapper` restores a global at its end, so two calls of it must not overlap.
// Waits that run at the same time therefore share one.
import { NativePromise, ignore, suspend, type Cancel } from '../../core';
import { after } from '../../node/wall-time';
import { holdActFlag } from '../react/act-flag';
import { ownActsEnded } from '../react/own-acts';
import { helpToClose } from './closing-timer';

/** How long a wait gives another's call of the wrapper to open or close. That takes a few turns, unless it hangs. */
const TRANSITION_LIMIT_MS = 1000;

type Run = () => Promise<unknown>;

export interface Wrapping {
  /** Calls the `asyncWrapper` of each library. */
  around(enter: Run): unknown;
  /** Is told once the wrapper has been entered, and gives what to call when it is left. */
  onEntered(): Cancel;
}

/** A call of the wrapper that is open for waits to join. */
interface Scope {
  waits: number;
  close(): Promise<unknown>;
  releaseFlag: Cancel;
}

/** A call of the wrapper that is on its way in or out. */
interface Transition {
  ended: Promise<void>;
  end(): void;
  giveUp(): void;
}

let scope: Scope | undefined;
let transition: Transition | undefined;

function beginTransition(releaseFlag: Cancel): Transition {
  let resolve: () => void = ignore;
  const current: Transition = {
    ended: new NativePromise((end) => {
      resolve = end;
    }),
    end() {
      if (transition === current) transition = undefined;
      resolve();
    },
    giveUp() {
      releaseFlag();
      current.end();
    },
  };
  transition = current;
  return current;
}

/** A wrapper that hangs must not block the tests that follow, so it is given up on in time. */
function whenEnded({ ended, giveUp }: Transition, signal: AbortSignal): Promise<void> {
  const start = (done: () => void): Cancel => {
    void ended.then(done);
    return after(TRANSITION_LIMIT_MS, giveUp);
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
      const closing = beginTransition(current.releaseFlag);
      await ownActsEnded();
      await helpToClose(current.close()).finally(closing.end);
    }
  }
}

function runInNewScope(wrapping: Wrapping, run: Run): Promise<unknown> {
  const releaseFlag = holdActFlag();
  const opening = beginTransition(releaseFlag);
  let isEntered = false;
  return new NativePromise((resolve, reject) => {
    const enter: Run = () =>
      new NativePromise<void>((leave) => {
        opening.end();
        const onLeave = wrapping.onEntered();
        scope = {
          waits: 0,
          releaseFlag,
          close() {
            onLeave();
            leave();
            return wrapped;
          },
        };
        isEntered = true;
        runIn(scope, run).then(resolve, reject);
      });
    const wrapped = new NativePromise((end) => end(wrapping.around(enter))).finally(releaseFlag);
    void wrapped.then((value) => isEntered || resolve(value), reject).finally(opening.end);
  });
}

export async function inAsyncWrapper(
  wrapping: Wrapping,
  run: Run,
  signal: AbortSignal,
): Promise<unknown> {
  while (transition) await whenEnded(transition, signal);
  return await (scope ? runIn(scope, run) : runInNewScope(wrapping, run));
}

// The one place that knows how React puts off what a Suspense boundary reveals: by a timer, until the
// fallback has been shown for 300 ms in React 19, or in 18 for 500 ms. Inside `act` it does not, and so
// nor does it during a wait.
import type { Cancel } from '../../core';
import { callStack } from '../../node/call-stack';
import { callersOfNode, isDomFrame, isPuttingOffReveal } from '../../node/frames';
import { hook } from '../../node/hook/hook';
import { whileInUse } from '../../node/in-use';
import { delayOf, hasEnded, restart, setDelay, type NodeTimer } from '../../node/node-timer';
import { OwnSet } from '../../node/realm';
import { onTestFileEnd } from '../../node/test-file';

/** React sets no timer for less than this. */
const SHORTEST_MS = 10;
/** React 18 also puts off a fallback, by up to this. */
const LONGEST_MS = 1960;

/** The reveals that were put off between two waits. */
const putOff = new OwnSet<NodeTimer>();
let isWaiting = false;

/** Runs in the hook. A renderer may put a function of its own between React and the timer. */
function isSetByRender(): boolean {
  const callers = callersOfNode(callStack()).filter((frame) => !isDomFrame(frame));
  return callers.slice(0, 2).some(isPuttingOffReveal);
}

function onStart(resource: object, type: string): void {
  const timer = resource as NodeTimer;
  if (type !== 'Timeout' || delayOf(timer) < SHORTEST_MS || delayOf(timer) > LONGEST_MS) return;
  if (!isSetByRender()) return;
  putOff.forEach((older) => hasEnded(older) && putOff.delete(older));
  if (isWaiting) setDelay(timer, 1);
  else putOff.add(timer);
}

let isFollowing = false;

/** From now to the end of the test file. */
export function followReveals(): void {
  if (isFollowing) return;
  isFollowing = true;
  onTestFileEnd(hook.observe({ onStart }));
}

/** Makes a 0 ms timer of each reveal that has been put off, or is until this is cancelled. */
export const hurryReveals: () => Cancel = whileInUse(() => {
  isWaiting = true;
  for (const timer of putOff) {
    if (hasEnded(timer)) continue;
    setDelay(timer, 1);
    restart(timer);
  }
  putOff.clear();
  return () => {
    isWaiting = false;
  };
});

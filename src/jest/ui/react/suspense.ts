// The one place that knows how React 19 puts off what a Suspense boundary reveals: by a timer, until
// the fallback has been shown for 300 ms. Inside `act` it does not, and so nor does it during a wait.
import type { Cancel } from '../../../core';
import { callersOfNode, callStack, isDomFrame } from '../../../host/hook/call-stack';
import { hook } from '../../../host/hook/hook';
import { whileInUse } from '../../../host/in-use';
import { OwnSet } from '../../../host/hook/realm';
import { onTestFileEnd } from '../../../host/test-file';

const SHORTEST_MS = 10;
const LONGEST_MS = 300;
/** Deep enough to get past this package's, Node's and jsdom's frames. */
const FRAMES = 20;

interface NodeTimer {
  _destroyed: boolean;
  _idleTimeout: number;
  refresh(): unknown;
}

/** The reveals that were put off between two waits. */
const putOff = new OwnSet<NodeTimer>();
let isWaiting = false;

/** Runs in the hook. A renderer may put a function of its own between React and the timer. */
function isSetByRender(): boolean {
  const callers = callersOfNode(callStack(FRAMES)).filter((frame) => !isDomFrame(frame));
  return callers.slice(0, 2).some((frame) => frame.getFunctionName() === 'performWorkOnRoot');
}

function onStart(resource: object, type: string): void {
  const timer = resource as NodeTimer;
  if (type !== 'Timeout' || timer._idleTimeout < SHORTEST_MS || timer._idleTimeout > LONGEST_MS)
    return;
  if (!isSetByRender()) return;
  putOff.forEach((older) => older._destroyed && putOff.delete(older));
  // Node has yet to start it, and will do so with this delay.
  if (isWaiting) timer._idleTimeout = 1;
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
    if (timer._destroyed) continue;
    timer._idleTimeout = 1;
    timer.refresh();
  }
  putOff.clear();
  return () => {
    isWaiting = false;
  };
});

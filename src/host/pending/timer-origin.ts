// Who is setting a timer, which can't be read off it later. Runs in the hook.
import { callersOfNode, callStack, isDomFrame, isRunnerFrame } from '../hook/call-stack';
import { contains, OwnSet, sourceOf } from '../hook/realm';

export type Origin = 'runner' | 'intervalStart' | 'intervalRepeat' | 'program';

/** Deep enough to get past this package's, Node's and jsdom's frames. */
const FRAMES = 20;

/** The source text of callbacks that the program has passed straight to Node. */
const programCallbacks = new OwnSet<string>();

/** Walking the stack is slow, so it is done once for each piece of the program's code. */
export function originOf(callback: unknown): Origin {
  const source = sourceOf(callback);
  if (programCallbacks.has(source)) return 'program';

  const callers = callersOfNode(callStack(FRAMES));
  const setter = callers.find((frame) => !isDomFrame(frame));
  const inJsdom = setter ? callers.slice(0, callers.indexOf(setter)) : callers;
  // jsdom builds an interval from timers, each set by the `task` of the one before.
  if (inJsdom.some((frame) => frame.getFunctionName() === 'task')) return 'intervalRepeat';
  if (inJsdom.some(isSetInterval)) return 'intervalStart';
  if (setter && isRunnerFrame(setter)) return 'runner';
  // jsdom gives Node the same callback for everybody's timers.
  if (inJsdom.length === 0) programCallbacks.add(source);
  return 'program';
}

function isSetInterval(frame: NodeJS.CallSite): boolean {
  return contains(frame.getFunctionName() ?? '', 'setInterval');
}

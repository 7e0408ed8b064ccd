// Who is setting a timer, which can't be read off it later. Runs in the hook.
import { callersOfNode, callStack, isDomFrame, isRunnerFrame } from '../hook/call-stack';
import { isNodeFrame } from '../hook/call-stack';
import { beginsWith, contains, OwnMap, sourceOf } from '../hook/realm';

export type Origin = 'runner' | 'intervalStart' | 'intervalRepeat' | 'program';

/** Deep enough to get past this package's, Node's and jsdom's frames. */
const FRAMES = 20;

/** By their source text: callbacks that have been passed straight to Node. */
const knownOrigins = new OwnMap<string, Origin>();

/** Walking the stack is slow, so it is done once for each piece of code. */
export function originOf(callback: unknown): Origin {
  const source = sourceOf(callback);
  const known = knownOrigins.get(source);
  if (known) return known;

  const callers = callersOfNode(callStack(FRAMES));
  const setter = callers.find((frame) => !isDomFrame(frame));
  const inJsdom = setter ? callers.slice(0, callers.indexOf(setter)) : callers;
  // jsdom builds an interval from timers, each set by the `task` of the one before.
  if (inJsdom.some((frame) => frame.getFunctionName() === 'task')) return 'intervalRepeat';
  if (inJsdom.some(isSetInterval)) return 'intervalStart';
  const origin = setter && isRunnerFrame(setter) ? 'runner' : 'program';
  // jsdom gives Node the same callback for everybody's timers.
  if (inJsdom.length === 0 && (origin === 'program' || isJestsTimeout(source))) {
    knownOrigins.set(source, origin);
  }
  return origin;
}

/** Jest sets one for each test and hook. Another callback of a runner's may be the program's too. */
function isJestsTimeout(source: string): boolean {
  return contains(source, '_makeTimeoutMessage');
}

/** Whether the program is setting it, and neither the test runner nor Node for a timeout of its own. */
export function isSetByProgram(callback: unknown, isFromTestFile: boolean): boolean {
  if (isFromTestFile) return originOf(callback) !== 'runner';
  // The callback is jsdom's, a mock function, or that of `timers/promises`.
  const frames = callStack(FRAMES);
  const callers = frames
    .slice(frames.findIndex(isNodeFrame))
    .filter((frame) => frame.getFileName() && !isTimersFrame(frame));
  const setter = callers.find((frame) => !isDomFrame(frame));
  return !!callers[0] && !isNodeFrame(callers[0]) && !(setter && isRunnerFrame(setter));
}

/** Whether it is of the code that makes each of Node's timers. */
function isTimersFrame(frame: NodeJS.CallSite): boolean {
  const file = frame.getFileName() ?? '';
  return (
    beginsWith(file, 'node:timers') ||
    file === 'node:internal/timers' ||
    file === 'node:internal/async_hooks'
  );
}

function isSetInterval(frame: NodeJS.CallSite): boolean {
  return contains(frame.getFunctionName() ?? '', 'setInterval');
}

// What one of the test file's timers is for, which can't be read off it later. Runs in the hook, once for each timer.
import { callStack } from '../node/call-stack';
import { callersOfNode, isDomFrame, isRunnerFrame, isSettingTestTimeout } from '../node/frames';
import { isRepeatingDomInterval, isStartingDomInterval } from '../node/frames';
import { runningResource } from '../node/hook/running';
import { nodeGlobal } from '../node/modules';
import {
  callbackOf,
  delayOf,
  isInterval,
  isRefed,
  isTimer,
  type NodeTimer,
} from '../node/node-timer';
import { contains, OwnMap, sourceOf } from '../node/realm';
import { isJest, isOfTestFile } from '../node/sandbox';

/** A timer of the program's, or one that Node sets on its behalf. */
export type ProgramOrigin = 'timeout' | 'intervalStart' | 'intervalRepeat';

export type Origin = ProgramOrigin | 'testTimeout' | 'runner';

export function originOf(timer: NodeTimer): Origin {
  const callback = callbackOf(timer);
  if (isInterval(timer)) return 'intervalStart';
  if (delayOf(timer) > 1) return findOrigin(callback);
  // Of a 0 ms timer it matters only if it repeats an interval, which is done from inside a timer.
  const isRepeat = isTimer(runningResource()) && findOrigin(callback) === 'intervalRepeat';
  return isRepeat ? 'intervalRepeat' : 'timeout';
}

/** Whether Node has set it for the program. It unrefs those, which it has yet to do in the hook. */
export function isNodesOwn(timer: NodeTimer): boolean {
  return !isRefed(timer) && !isOfTestFile(callbackOf(timer));
}

/** Walking the stack is slow, so the source text of the program's callbacks is remembered. */
const knownOrigins = new OwnMap<string, Origin>();

/**
 * A wrapper of `setTimeout`, such as that of zone.js, gives Node the same callback for everybody's
 * timers. There is none if the function is Node's own, or once Jest's own callback has been seen.
 */
let mayBeWrapped = isJest && globalThis.setTimeout !== nodeGlobal.setTimeout;

function findOrigin(callback: unknown): Origin {
  const source = sourceOf(callback);
  const known = knownOrigins.get(source);
  if (known) return known;
  if (contains(source, '_makeTimeoutMessage')) {
    mayBeWrapped = false;
    return 'testTimeout';
  }

  const callers = callersOfNode(callStack());
  if (isSettingTestTimeout(callers)) return 'testTimeout';
  const setter = callers.find((frame) => !isDomFrame(frame));
  const inDom = setter ? callers.slice(0, callers.indexOf(setter)) : callers;
  if (inDom.some(isRepeatingDomInterval)) return 'intervalRepeat';
  if (inDom.some(isStartingDomInterval)) return 'intervalStart';
  // Not remembered, as a runner's callback, such as a promise's `resolve`, may be the program's too.
  if (setter && isRunnerFrame(setter)) return 'runner';
  if (inDom.length === 0 && !mayBeWrapped) knownOrigins.set(source, 'timeout');
  return 'timeout';
}

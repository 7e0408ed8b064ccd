// The setup file that find-flakes adds. It finds the points of each test, and stalls at those that it is told.
import { mustBe } from '../../core';
import { followRun, followRunningTest, namesOf, type Test } from '../../jest/guard/circus';
import { delayOf } from '../../node/node-timer';
import { latestTestTimeout } from '../../time/runner-timers';
import { followPoints } from './points';
import { Probe } from './probe';
import { STALL_VARIABLE, trialSlot, type Stalls } from './trial';

function stallsToReplay(): Stalls | undefined {
  const text = process.env[STALL_VARIABLE];
  if (!text) return undefined;
  try {
    const stalls = JSON.parse(text) as Stalls;
    if (stalls.ms >= 0 && Array.isArray(stalls.at)) return stalls;
  } catch {
    // The error below says more.
  }
  throw new TypeError(mustBe(STALL_VARIABLE, 'as find-flakes has printed it', text));
}

const trial = trialSlot().get('trial');
const replayed = trial ? undefined : stallsToReplay();
const runningTest = followRunningTest();
/** Each try of a test has its own. */
const probes = new Map<Test, Probe>();
const nameOf = (test: Test): string => namesOf(test).join(' ');

const isFollowing = followRun({
  runStep(owner, run) {
    const timeout = latestTestTimeout();
    if (timeout) trial?.onStep(delayOf(timeout));
    if (owner.type === 'test' && !probes.has(owner)) {
      const stalls = replayed ?? trial?.stalls.get(nameOf(owner));
      probes.set(owner, new Probe(stalls, !!trial?.skipsStalls));
    }
    return run();
  },
  onEnd(owner) {
    const probe = owner.type === 'test' && probes.get(owner);
    if (!probe) return;
    probes.delete(owner);
    trial?.onTrace(nameOf(owner), probe.trace);
  },
});
if (!isFollowing) throw new Error("find-flakes needs Jest's default runner, jest-circus.");

followPoints(() => {
  const test = runningTest();
  return test && probes.get(test);
});

// The tests and hooks that have only just passed.
import type { WallMs } from '../core';
import { followRun, type Block, type Owner, type Step, type Test } from '../jest/guard/circus';
import { delayOf, onEnd } from '../node/node-timer';
import { wallNow, wallSince } from '../node/wall-time';
import { latestTestTimeout } from '../time/runner-timers';

/** A machine that is a third slower then fails it. */
const CLOSE_SHARE = 0.75;

export interface SlowStep {
  readonly step: Step;
  readonly owner: Owner;
  readonly ms: WallMs;
  readonly timeout: WallMs;
}

export class CloseCalls {
  private readonly slow: (SlowStep & { invocation: number | undefined })[] = [];
  private readonly root = followRun({
    runStep: (owner, run, step) => {
      this.time(owner, step);
      return run();
    },
    onEnd() {},
  });

  slowSteps(): SlowStep[] {
    return this.slow.filter(
      ({ owner, invocation }) =>
        invocation === invocationOf(owner) && testsIn(owner).some(hasPassed),
    );
  }

  retriedTests(): Test[] {
    const tests = this.root ? testsIn(this.root) : [];
    return tests.filter((test) => hasPassed(test) && (test.invocations ?? 0) > 1);
  }

  /** Jest clears a step's timeout as the step ends. */
  private time(owner: Owner, step: Step): void {
    const timer = latestTestTimeout();
    if (!timer) return;
    const [start, timeout, invocation] = [wallNow(), delayOf(timer), invocationOf(owner)];
    onEnd(timer, () => {
      const ms = wallSince(start);
      if (ms > CLOSE_SHARE * timeout) this.slow.push({ step, owner, ms, timeout, invocation });
    });
  }
}

function invocationOf(owner: Owner): number | undefined {
  return owner.type === 'test' ? owner.invocations : undefined;
}

function testsIn(owner: Block | Test): Test[] {
  return owner.type === 'test' ? [owner] : owner.children.flatMap(testsIn);
}

function hasPassed({ status, errors }: Test): boolean {
  return status === 'done' && errors.length === 0;
}

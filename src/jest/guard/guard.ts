import type { Cancel, WallMs } from '../../core';
import { unlessFaulty } from '../../node/faults';
import { AsyncContext } from '../../node/hook/context';
import { hook } from '../../node/hook/hook';
import { delayOf } from '../../node/node-timer';
import { onTestFileEnd } from '../../node/test-file';
import { latestTestTimeout } from '../../time/runner-timers';
import { asOwnError } from '../report/stack';
import { Blocks } from './blocking';
import {
  canFollowRun,
  followEarlyTests,
  followRun,
  namesOf,
  type Listener,
  type Owner,
} from './circus';
import { followLeftovers, type Leftover } from './leftovers';
import { guardSlot } from './slot';
import { explainTimeout } from './stuck';
import { TrackedWait } from './tracked-wait';

/** Knows which test or block each wait belongs to, and ends the wait with it. */
class Guard implements Listener {
  /** Has an entry for each owner that is under way. */
  private readonly waits = new Map<Owner, Set<TrackedWait>>();
  private readonly concurrentTest = new AsyncContext<Owner>();
  /** Has an entry for each owner whose code is being followed. */
  private readonly releases = new Map<Owner, Cancel>();
  private latest?: Owner;
  private readonly blocks = new Blocks();
  private readonly leftovers = followLeftovers();
  /** How things stood as each owner's latest function was called. */
  private readonly stepStarts = new WeakMap<Owner, { timeout: WallMs; blockedFor: WallMs }>();

  start(): void {
    onTestFileEnd(hook.observe(this.blocks));
    // Where no test has run, no owner has ended.
    onTestFileEnd(() => this.releases.forEach((release) => release()));
  }

  runStep(owner: Owner, run: () => unknown): unknown {
    this.begin(owner);
    const timer = latestTestTimeout();
    const timeout = timer ? delayOf(timer) : Infinity;
    this.stepStarts.set(owner, { timeout, blockedFor: this.blocks.blockedFor() });
    if (owner.type === 'test' && owner.concurrent) return this.runConcurrently(owner, run);
    this.latest = owner;
    return run();
  }

  runConcurrently(owner: Owner, run: () => unknown): unknown {
    if (!this.releases.has(owner)) this.releases.set(owner, this.concurrentTest.use());
    return this.concurrentTest.run(owner, run);
  }

  onTimeout(owner: Owner, errors: unknown[], takesDone: boolean): void {
    const waits = [...(this.waits.get(owner) ?? [])];
    const running = waits.filter(({ wait, isAwaited }) => !wait.outcome && isAwaited);
    // The rejection lets `finally` blocks run. With `done`, nothing would handle it.
    for (const tracked of running) errors.push(tracked.interrupt(!takesDone));
    const { timeout = Infinity, blockedFor = 0 } = this.stepStarts.get(owner) ?? {};
    const blocked = this.blocks.blockedFor() - blockedFor;
    const facts = { timeout, blocked, takesDone, isInWait: running.length > 0 };
    const explanation = unlessFaulty(() => explainTimeout(facts));
    if (explanation) errors.push(explanation);
  }

  onEnd(owner: Owner, errors: unknown[]): void {
    for (const tracked of this.waits.get(owner) ?? []) {
      if (!tracked.isAwaited) errors.push(tracked.notAwaitedError());
      tracked.wait.stop();
    }
    const leftover = owner.type === 'test' && this.leftovers.takeHeardDuring(owner);
    if (leftover && errors.length > 0) errors.push(blameLeftover(leftover));
    this.waits.delete(owner);
    this.releases.get(owner)?.();
    this.releases.delete(owner);
  }

  begin(owner: Owner): void {
    if (!this.waits.has(owner)) this.waits.set(owner, new Set());
  }

  /** The waits of the innermost owner under way around the calling code. */
  currentWaits(root: Owner): Set<TrackedWait> | undefined {
    const concurrent = this.concurrentTest.get();
    let owner: Owner | undefined = concurrent ?? this.latest;
    while (owner && !this.waits.has(owner)) owner = owner.parent;
    return this.waits.get(owner ?? root);
  }
}

function blameLeftover({ test, name }: Leftover): Error {
  const title = namesOf(test).join(' › ');
  return asOwnError(
    `Hint: ${name} that the earlier test "${title}" had started called back during this one.`,
  );
}

export function installGuard(): void {
  if (guardSlot.watch) return;
  if (!canFollowRun()) return;
  const guard = new Guard();
  const root = followRun(guard);
  if (!root) return;
  guard.begin(root);
  guard.start();
  followEarlyTests((define) => guard.runConcurrently(root, define));
  guardSlot.watch = (wait) => {
    const waits = guard.currentWaits(root);
    if (!waits) return;
    // A test may run any number of waits, so those with nothing left to check are let go.
    const tracked: TrackedWait = new TrackedWait(
      wait,
      () => tracked.isAwaited && waits.delete(tracked),
    );
    waits.add(tracked);
  };
}

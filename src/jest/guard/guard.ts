import type { Cancel } from '../../core';
import { AsyncContext } from '../../host/context';
import { onTestFileEnd } from '../../host/test-file';
import { followEarlyTests, followRun, type Listener, type Owner } from './circus';
import { guardSlot } from './slot';
import { Ward } from './ward';

/** Knows which test or block each wait belongs to, and ends the wait with it. */
class Guard implements Listener {
  /** Has an entry for each owner that is under way. */
  private readonly wards = new Map<Owner, Set<Ward>>();
  private readonly concurrentTest = new AsyncContext<Owner>();
  /** Has an entry for each owner whose code is being followed. */
  private readonly releases = new Map<Owner, Cancel>();
  private latest?: Owner;

  runStep(owner: Owner, run: () => unknown): unknown {
    this.begin(owner);
    if (owner.type === 'test' && owner.concurrent) return this.runConcurrently(owner, run);
    this.latest = owner;
    return run();
  }

  runConcurrently(owner: Owner, run: () => unknown): unknown {
    if (!this.releases.has(owner)) this.releases.set(owner, this.concurrentTest.use());
    return this.concurrentTest.run(owner, run);
  }

  onTimeout(owner: Owner, errors: unknown[], takesDone: boolean): void {
    for (const ward of this.wards.get(owner) ?? []) {
      // The rejection lets `finally` blocks run. With `done`, nothing would handle it.
      if (!ward.wait.outcome && ward.isAwaited) errors.push(ward.interrupt(!takesDone));
    }
  }

  onEnd(owner: Owner, errors: unknown[]): void {
    for (const ward of this.wards.get(owner) ?? []) {
      if (!ward.isAwaited) errors.push(ward.notAwaitedError());
      ward.wait.stop();
    }
    this.wards.delete(owner);
    this.releases.get(owner)?.();
    this.releases.delete(owner);
  }

  /** Where no test has run, no owner has ended. */
  onFileEnd(): void {
    for (const release of this.releases.values()) release();
  }

  begin(owner: Owner): void {
    if (!this.wards.has(owner)) this.wards.set(owner, new Set());
  }

  /** The wards of the innermost owner under way around the calling code. */
  currentWards(root: Owner): Set<Ward> | undefined {
    const concurrent = this.concurrentTest.get();
    let owner: Owner | undefined = concurrent ?? this.latest;
    while (owner && !this.wards.has(owner)) owner = owner.parent;
    return this.wards.get(owner ?? root);
  }
}

export function installGuard(): void {
  if (guardSlot.watch) return;
  const guard = new Guard();
  const root = followRun(guard);
  if (!root) return;
  guard.begin(root);
  onTestFileEnd(() => guard.onFileEnd());
  followEarlyTests((define) => guard.runConcurrently(root, define));
  guardSlot.watch = (wait) => {
    const wards = guard.currentWards(root);
    if (!wards) return;
    // A test may run any number of waits, so those with nothing left to check are let go.
    const ward: Ward = new Ward(wait, () => ward.isAwaited && wards.delete(ward));
    wards.add(ward);
  };
}

// The tests and blocks under way: which of them keep real time, and what a failing one is told.
import { JumpLog } from '../clock/advance/jump-log';
import { skipping } from '../clock/skipped-time';
import { activity } from '../host/pending/activity';
import { blockBeingDefined, type Listener, type Owner } from '../jest/guard/circus';
import { list } from '../jest/report/pending';

export class Scopes implements Listener {
  /** Covers the running tests, and any `beforeAll` that came just before them. */
  jumpLog = new JumpLog();
  /** Several, if they are concurrent. */
  private readonly tests = new Set<Owner>();
  /** That of the latest hook or test to have started. */
  private latest?: Owner;
  private readonly keepingRealTime = new WeakSet<Owner>();

  keepRealTime(): void {
    for (const owner of this.current()) this.keepingRealTime.add(owner);
  }

  isRealTime(): boolean {
    const keepsIt = (owner: Owner | undefined): boolean =>
      !!owner && (this.keepingRealTime.has(owner) || keepsIt(owner.parent));
    return this.current().some(keepsIt);
  }

  hasStarted(): boolean {
    return !!this.latest;
  }

  runStep(owner: Owner, run: () => unknown): unknown {
    this.latest = owner;
    if (owner.type === 'test') this.tests.add(owner);
    // Or one chain of immediates might run through many tests, and so pass for an endless one.
    activity.endChain();
    skipping.onChange();
    return run();
  }

  onEnd(owner: Owner, errors: unknown[]): void {
    if (owner.type !== 'test') return;
    const names = list([...this.jumpLog.skipped, ...this.jumpLog.leftBehind()]);
    if (errors.length > 0 && names) errors.push(hintAbout(names));
    this.tests.delete(owner);
    if (this.tests.size === 0) this.jumpLog = new JumpLog();
  }

  private current(): Owner[] {
    const owner = this.latest ?? blockBeingDefined();
    return owner ? [owner, ...this.tests] : [];
  }
}

/** An error of its own, as the test's may be frozen, shared with other tests, or no error at all. */
function hintAbout(names: string): Error {
  const line = `Hint: a sleep was skipped, but ${names} kept the real pace. To keep them in step, call keepRealTime() from jest-wait-for/skip-sleeps.`;
  return Object.assign(new Error(line), { stack: line });
}

// The tests and blocks under way: which of them keep real time, and what a failing one is told.
import type { ProcessMs } from '../core';
import { blockBeingDefined, type Listener, type Owner } from '../jest/guard/circus';
import { arrayFrom, listOf, OwnMap, OwnSet, OwnWeakMap, OwnWeakSet } from '../node/realm';
import { processTime } from '../time/process-time';
import { activity } from '../work/activity';
import { hintAbout } from './hint';
import type { Line } from './line';

export class Scopes implements Listener {
  /** Several, if they are concurrent. Each has the ms that had been skipped when it started. */
  private readonly tests = new OwnMap<Owner, ProcessMs>();
  /** That of the latest hook or test to have started. */
  private latest?: Owner;
  private readonly keepingRealTime = new OwnWeakSet<Owner>();
  private readonly keepingDate = new OwnWeakSet<Owner>();
  /** What had been skipped when each owner's latest function was called. */
  private readonly skippedAtStep = new OwnWeakMap<Owner, ProcessMs>();
  /** What the last resort has left behind, in the running tests or a `beforeAll` just before them. */
  private readonly skippedPast = new OwnSet<string>();

  constructor(
    private readonly line: Pick<
      Line,
      'name' | 'unshiftedClocks' | 'onScopeChange' | 'onBetweenTests'
    >,
  ) {}

  keepRealTime(): void {
    const wasDateReal = this.isDateReal();
    for (const owner of this.current()) {
      this.keepingRealTime.add(owner);
      // Else the date would go back in the middle of a function that has seen it move on.
      const isSkipped = processTime.skipped > (this.skippedAtStep.get(owner) ?? 0);
      if (isSkipped && !wasDateReal) this.keepingDate.add(owner);
    }
    this.line.onScopeChange();
  }

  isRealTime(): boolean {
    return this.current().some((owner) => this.keepsRealTime(owner));
  }

  isDateReal(): boolean {
    return this.isRealTime() && !this.current().some((owner) => isWithin(owner, this.keepingDate));
  }

  onSkip(past: readonly string[]): void {
    for (const name of past) this.skippedPast.add(name);
  }

  runStep(owner: Owner, run: () => unknown): unknown {
    if (!this.latest) this.line.onBetweenTests();
    this.latest = owner;
    this.skippedAtStep.set(owner, processTime.skipped);
    if (owner.type === 'test' && !this.tests.has(owner)) this.tests.set(owner, processTime.skipped);
    // Or one chain of immediates might run through many tests, and so pass for an endless one.
    activity.endChain();
    this.line.onScopeChange();
    return run();
  }

  onEnd(owner: Owner, errors: unknown[]): void {
    if (owner.type !== 'test') return;
    const hint = errors.length > 0 && this.hintFor(owner);
    if (hint) errors.push(hint);
    this.tests.delete(owner);
    if (this.tests.size > 0) return;
    this.skippedPast.clear();
    this.line.onBetweenTests();
  }

  private hintFor(test: Owner): Error | undefined {
    const earlier = this.tests.get(test) ?? processTime.skipped;
    return hintAbout({
      line: this.line.name,
      inTest: processTime.skipped - earlier,
      earlier: this.keepsRealTime(test) ? 0 : earlier,
      past: [...this.skippedPast],
      unshiftedClocks: this.line.unshiftedClocks,
      wasSteady: this.line.name === 'steady-time' && !this.keepsRealTime(test),
    });
  }

  private keepsRealTime(owner: Owner | undefined): boolean {
    return isWithin(owner, this.keepingRealTime);
  }

  private current(): Owner[] {
    const owner = this.latest ?? blockBeingDefined();
    return owner ? listOf(owner).concat(arrayFrom(this.tests.keys())) : listOf();
  }
}

/** Whether it, or a block around it, is among `owners`. */
function isWithin(owner: Owner | undefined, owners: WeakSet<Owner>): boolean {
  return !!owner && (owners.has(owner) || isWithin(owner.parent, owners));
}

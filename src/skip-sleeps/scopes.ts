// The tests and blocks under way: which of them keep real time, and what a failing one is told.
import { activity } from '../work/activity';
import { processTime } from '../time/process-time';
import { blockBeingDefined, type Listener, type Owner } from '../jest/guard/circus';
import { hintAbout } from './hint';
import type { Line } from './line';

export class Scopes implements Listener {
  /** Several, if they are concurrent. Each has the ms that had been skipped when it started. */
  private readonly tests = new Map<Owner, number>();
  /** That of the latest hook or test to have started. */
  private latest?: Owner;
  private readonly keepingRealTime = new WeakSet<Owner>();
  /** What the last resort has left behind, in the running tests or a `beforeAll` just before them. */
  private readonly skippedPast = new Set<string>();

  constructor(private readonly line: Pick<Line, 'name' | 'unshiftedClocks' | 'onScopeChange'>) {}

  keepRealTime(): void {
    for (const owner of this.current()) this.keepingRealTime.add(owner);
    this.line.onScopeChange();
  }

  isRealTime(): boolean {
    return this.current().some((owner) => this.keepsRealTime(owner));
  }

  onSkip(past: readonly string[]): void {
    for (const name of past) this.skippedPast.add(name);
  }

  runStep(owner: Owner, run: () => unknown): unknown {
    this.latest = owner;
    if (owner.type === 'test' && !this.tests.has(owner)) this.tests.set(owner, processTime.skipped);
    // Or one chain of immediates might run through many tests, and so pass for an endless one.
    activity.endChain();
    this.line.onScopeChange();
    return run();
  }

  onEnd(owner: Owner, errors: unknown[]): void {
    if (owner.type !== 'test') return;
    const earlier = this.tests.get(owner) ?? processTime.skipped;
    const hint = hintAbout({
      line: this.line.name,
      inTest: processTime.skipped - earlier,
      earlier: this.keepsRealTime(owner) ? 0 : earlier,
      past: [...this.skippedPast],
      unshiftedClocks: this.line.unshiftedClocks,
      wasSteady: this.line.name === 'steady-time' && !this.keepsRealTime(owner),
    });
    if (errors.length > 0 && hint) errors.push(hint);
    this.tests.delete(owner);
    if (this.tests.size === 0) this.skippedPast.clear();
  }

  private keepsRealTime(owner: Owner | undefined): boolean {
    return !!owner && (this.keepingRealTime.has(owner) || this.keepsRealTime(owner.parent));
  }

  private current(): Owner[] {
    const owner = this.latest ?? blockBeingDefined();
    return owner ? [owner, ...this.tests.keys()] : [];
  }
}

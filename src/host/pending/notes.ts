import { unlessFaulty } from '../hook/faults';
import { OwnMap } from '../hook/realm';
import type { Note } from './work';

/** Notes that are over are swept out whenever their number has doubled, but not below this. */
const LEAST_SWEEP = 100;

/** Notes by the async id of their resource. */
export class Notes<T extends Note> {
  private readonly notes = new OwnMap<number, T>();
  private sweepAt = LEAST_SWEEP;

  get size(): number {
    return this.notes.size;
  }

  get(asyncId: number): T | undefined {
    return this.notes.get(asyncId);
  }

  set(asyncId: number, note: T): void {
    if (this.notes.size > this.sweepAt) this.sweep();
    this.notes.set(asyncId, note);
  }

  /** Those that are not over. */
  open(): T[] {
    if (this.notes.size === 0) return [];
    this.sweep();
    return [...this.notes.values()];
  }

  private sweep(): void {
    this.notes.forEach((note, asyncId) => {
      if (unlessFaulty(() => note.isOver(asyncId)) ?? true) this.notes.delete(asyncId);
    });
    this.sweepAt = 2 * this.notes.size + LEAST_SWEEP;
  }
}

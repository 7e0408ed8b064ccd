import { unlessFaulty } from '../faults';
import { arrayFrom, OwnMap } from '../realm';

/** Notes that are over are swept out whenever the number of all has doubled. Fewer than this are not worth it. */
const LEAST_SWEEP = 100;

/** Notes on things that end unannounced, by the async id of a resource unless `Key` says otherwise. */
export class Notes<T extends { isOver(key: Key): boolean }, Key = number> {
  private readonly notes = new OwnMap<Key, T>();
  private sweepAt = LEAST_SWEEP;

  get size(): number {
    return this.notes.size;
  }

  get(key: Key): T | undefined {
    return this.notes.get(key);
  }

  set(key: Key, note: T): void {
    if (this.notes.size > this.sweepAt) this.sweep();
    this.notes.set(key, note);
  }

  delete(key: Key): void {
    this.notes.delete(key);
  }

  /** Those that are not over. */
  open(): T[] {
    this.sweep();
    return arrayFrom(this.notes.values());
  }

  private sweep(): void {
    this.notes.forEach((note, key) => {
      if (unlessFaulty(() => note.isOver(key)) ?? true) this.notes.delete(key);
    });
    this.sweepAt = 2 * this.notes.size + LEAST_SWEEP;
  }
}

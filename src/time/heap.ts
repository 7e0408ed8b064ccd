import { listOf } from '../node/realm';

/** Obsolete items are dropped whenever the number of all has doubled. Fewer than this are not worth it. */
const LEAST_SWEEP = 100;

/** A binary heap whose items may become obsolete unannounced, as a timer does when it is cleared. */
export class Heap<T> {
  private items = listOf<T>();
  private sweepAt = LEAST_SWEEP;

  constructor(
    private readonly compare: (a: T, b: T) => number,
    private readonly isObsolete: (item: T) => boolean,
  ) {}

  add(item: T): void {
    if (this.items.length >= this.sweepAt) {
      // A sorted array is a heap.
      this.items = this.items.filter((each) => !this.isObsolete(each)).sort(this.compare);
      this.sweepAt = 2 * this.items.length + LEAST_SWEEP;
    }
    let index = this.items.push(item) - 1;
    while (index > 0 && this.swapIfBefore(index, parentOf(index))) index = parentOf(index);
  }

  /** The lowest item that is not obsolete. */
  first(): T | undefined {
    while (this.items.length > 0 && this.isObsolete(this.items[0] as T)) this.dropFirst();
    return this.items[0];
  }

  some(test: (item: T) => boolean): boolean {
    return this.items.some((item) => !this.isObsolete(item) && test(item));
  }

  private dropFirst(): void {
    const last = this.items.pop() as T;
    if (this.items.length === 0) return;
    this.items[0] = last;
    for (let index = 0; ;) {
      const left = 2 * index + 1;
      const child = this.isBefore(left + 1, left) ? left + 1 : left;
      if (!this.swapIfBefore(child, index)) return;
      index = child;
    }
  }

  private isBefore(a: number, b: number): boolean {
    return a < this.items.length && this.compare(this.items[a] as T, this.items[b] as T) < 0;
  }

  private swapIfBefore(a: number, b: number): boolean {
    if (!this.isBefore(a, b)) return false;
    const item = this.items[a] as T;
    this.items[a] = this.items[b] as T;
    this.items[b] = item;
    return true;
  }
}

function parentOf(index: number): number {
  return (index - 1) >> 1;
}

import type { Cancel } from '../../core';
import { soonAsWork } from '../../node/wall-time';
import { isInOwnAct } from './own-acts';

/** `act` runs a queue until it is empty, which an endless loop of effects never lets it be. React itself calls 50 nested updates a loop. */
const TASKS_IN_A_SLICE = 50;

/** A piece of React's work. It gives what is left of it, or `null`. */
type Task = (hasTimedOut: boolean) => Task | null;

/**
 * A queue for `act` that has itself run in real immediates, a slice at a time. Those count as
 * running work, so a fake clock stands still until React has rendered.
 */
export class SlicedQueue {
  readonly tasks: Task[] = [];
  private readonly nextSlice: Task[] = [];
  /** Set while a flush is to come. */
  private cancelFlush?: Cancel;

  constructor(private readonly flush: () => void) {
    this.tasks.push = (task: Task) => this.add(task);
  }

  /** Runs one last slice by `lastFlush`. What is left after that, React carries on by itself. */
  close(lastFlush: () => void): void {
    this.takeNextSlice();
    lastFlush();
    this.cancelFlush?.();
    Reflect.deleteProperty(this.tasks, 'push');
  }

  /** To be called once React has no queue, so that it gives what follows to its scheduler. */
  runLeftovers(): void {
    for (let task of this.nextSlice.splice(0) as (Task | null)[]) {
      while (task) task = task(true);
    }
  }

  private add(task: Task): number {
    this.cancelFlush ??= soonAsWork(() => {
      this.cancelFlush = undefined;
      this.takeNextSlice();
      if (this.tasks.length > 0) this.flush();
    });
    // The test's own `act` is promised all of its work.
    const isSliceFull = this.tasks.length >= TASKS_IN_A_SLICE && isInOwnAct();
    return Array.prototype.push.call(isSliceFull ? this.nextSlice : this.tasks, task);
  }

  private takeNextSlice(): void {
    Array.prototype.push.apply(this.tasks, this.nextSlice.splice(0));
  }
}

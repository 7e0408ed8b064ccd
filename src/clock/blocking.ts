import type { ProcessMs } from '../core';
import { processTime } from '../time/process-time';
import { activity } from '../work/activity';

/** Measures for how long each attempt keeps the process from running anything else. */
export class Blocking {
  private startedAt = processTime.now();
  /** Set once the attempt has returned a promise. */
  private awaitedAt?: ProcessMs;

  onAttempt(): void {
    this.startedAt = processTime.now();
    this.awaitedAt = undefined;
  }

  onAwait(): void {
    this.awaitedAt ??= processTime.now();
  }

  /** Of an async attempt, it counts what runs before its first callback and after its last. */
  measure(): ProcessMs {
    const end = processTime.now();
    const { startedAt, awaitedAt = end } = this;
    return awaitedAt - startedAt + (end - Math.max(awaitedAt, activity.lastRanAt));
  }
}

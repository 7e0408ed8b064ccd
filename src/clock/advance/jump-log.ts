import { isInBackground } from '../../host/pending/status';
import type { Work } from '../../host/pending/work';

/** What a fake clock's jumps left behind during one wait, for the hints of a failure. */
export class JumpLog {
  /** The names of real work that was pending, but had run out of the clock's patience. */
  readonly skipped = new Set<string>();
  /** Other processes and threads that were met at any time, and timers that a jump passed. */
  private readonly otherClocks = new Set<string>();
  private hasJumped = false;

  /** Is told at each step of the work that may come before the next fake timer. */
  note(pending: readonly Work[], isJump: boolean): void {
    this.hasJumped ||= isJump;
    for (const work of pending) {
      const isIdle = isInBackground(work);
      if (isJump && !isIdle) this.skipped.add(work.name);
      const hasOwnClock = work.kind === 'timer' ? isJump && isIdle : work.hasOwnClock;
      if (hasOwnClock) this.otherClocks.add(work.name);
    }
  }

  /** The names of what keeps the real pace, and so has fallen behind the fake clock. */
  leftBehind(): string[] {
    return this.hasJumped ? [...this.otherClocks] : [];
  }
}

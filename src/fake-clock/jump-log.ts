import type { Work } from '../work/resources/work';
import { isInBackground } from '../work/status';

/** What a fake clock's jumps left behind during one wait, for the hints of a failure. */
export class JumpLog {
  // Both are by name, as each step reads the work anew.
  private readonly pending = new Map<string, Work>();
  /** Other processes and threads that were met at any time, and timers that a jump passed. */
  private readonly otherClocks = new Map<string, Work>();
  private hasJumped = false;

  /** Is told at each step of the work that may come before the next fake timer. */
  note(pending: readonly Work[], isJump: boolean): void {
    this.hasJumped ||= isJump;
    for (const work of pending) {
      const isIdle = isInBackground(work);
      if (isJump && !isIdle) this.pending.set(work.name, work);
      const hasOwnClock = work.kind === 'timer' ? isJump && isIdle : work.hasOwnClock;
      if (hasOwnClock) this.otherClocks.set(work.name, work);
    }
  }

  /** Real work that was pending, but had run out of the clock's patience. */
  skipped(): Work[] {
    return [...this.pending.values()];
  }

  /** What keeps the wall's pace, and so has fallen behind the fake clock. */
  leftBehind(): Work[] {
    return this.hasJumped ? [...this.otherClocks.values()] : [];
  }
}

// The real timers that the program has set. They stay Node's own, and a skip brings them closer.
import { timerTime } from '../clock/skipped-time';
import type { Observer } from '../host/hook/hook';
import { OwnMap, OwnWeakSet } from '../host/hook/realm';
import { activity } from '../host/pending/activity';
import { isSetByProgram } from '../host/pending/timer-origin';
import { isFromEarlierFile, isFromTestFile, type NodeTimer } from '../host/pending/timers';
import { nodeTimerStart, scheduling } from '../host/real-timers';
import { dueTimeOf } from './move-timers';

interface Entry {
  readonly timer: NodeTimer;
  readonly delay: number;
  /** Unlike Node's own record of this, it keeps the fraction of a millisecond. */
  readonly startedAt: number;
}

export class ProgramTimers implements Observer {
  /** By async id, in the order in which they were started. */
  private readonly entries = new OwnMap<number, Entry>();
  private readonly known = new OwnWeakSet<object>();

  /** `onSet` runs in the hook. */
  constructor(private readonly onSet: () => void) {}

  onStart(resource: object, type: string, asyncId: number): void {
    if (type !== 'Timeout' || scheduling.isOwn) return;
    const timer = resource as NodeTimer;
    if (isFromEarlierFile(timer) || !isSetByProgram(timer._onTimeout, isFromTestFile(timer)))
      return;
    this.known.add(timer);
    this.start(asyncId, timer, timer._idleTimeout ?? 0);
    this.onSet();
  }

  onCallback(asyncId: number): void {
    const entry = this.entries.get(asyncId);
    if (!entry) return;
    // It may be an interval, which starts anew.
    this.entries.delete(asyncId);
    this.start(asyncId, entry.timer, entry.delay);
  }

  has(timer: object | undefined): boolean {
    return !!timer && this.known.has(timer);
  }

  /** In whole ms, after which the timer's full delay has passed. `Infinity` if there is none. */
  nextDueIn(): number {
    const [next] = this.inOrder();
    if (!next) return Infinity;
    const dueIn = dueTimeOf(next.timer) - nodeTimerStart();
    // Node rounds its times down, so by its count a sleep can be short by a fraction.
    const isShort = timerTime() + dueIn < next.startedAt + Math.trunc(next.delay);
    return Math.max(0, isShort ? dueIn + 1 : dueIn);
  }

  /** From the first that is due. */
  pending(): NodeTimer[] {
    // One that was refreshed after it had run has a second id.
    return [...new Set(this.inOrder().map(({ timer }) => timer))];
  }

  private start(asyncId: number, timer: NodeTimer, delay: number): void {
    this.entries.set(asyncId, { timer, delay, startedAt: timerTime() });
    // Code that sets a timer, or follows one, is getting somewhere. It is not an endless chain.
    if (delay > 1) activity.endChain();
  }

  private inOrder(): Entry[] {
    this.entries.forEach(({ timer }, asyncId) => timer._destroyed && this.entries.delete(asyncId));
    return [...this.entries.values()].sort((a, b) => dueTimeOf(a.timer) - dueTimeOf(b.timer));
  }
}

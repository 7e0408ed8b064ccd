// What keeps time real: whatever a skip would leave behind, for as long as it is there.
import { ProcessReading } from '../clock/process/reading';
import { activity } from '../host/pending/activity';
import { LEAST_PATIENCE_MS, PATIENCE_TO_SKIP, statusOf } from '../host/pending/status';
import { hasOwnClock, type Work } from '../host/pending/work';
import type { FileWrites } from './clocks/file-writes';
import { listeningTime } from './listening';

export class Holders {
  constructor(
    private readonly writes: FileWrites,
    /** The names of the clocks that could not be shifted. */
    private readonly realClocks: readonly string[],
  ) {}

  /** The names of all that goes by the real time, also where `realTimeout: 0` lets it go. */
  otherClocks(): string[] {
    const work = activity.readUntimed().filter(hasOwnClock);
    return [...work.map(({ name }) => name), ...activity.otherClocks(), ...this.realClocks];
  }

  /** Whether something is there that goes by the real time, and so must not see it run slowly. */
  hasOtherClock(): boolean {
    const work = activity.readUntimed();
    const names = [...this.realClocks, ...activity.otherClocks(), ...connectionsAmong(work)];
    return names.length > 0 || work.some(isAwaitedElsewhere);
  }

  /** Their names. `hasJustRun` says whether a callback of the program's ran in the latest turn. */
  find(work: readonly Work[], hasJustRun: boolean): string[] {
    const reading = new ProcessReading(work, hasJustRun, PATIENCE_TO_SKIP);
    const pending = reading.atLeast('pending').map(({ name }) => name);
    const isUnseenChain = reading.status === 'running' && pending.length === 0;
    const others = [...connectionsAmong(work), ...activity.otherClocks()];
    if (pending.length + others.length === 0) this.writes.onQuiet();
    return [
      ...pending,
      ...(isUnseenChain ? ['a chain of callbacks'] : []),
      ...others,
      ...this.realClocks,
      ...(this.writes.isRecent() ? ['a file that was just written'] : []),
    ];
  }
}

/** `realTimeout: 0` says that nothing will come from one that is silent. */
function connectionsAmong(work: readonly Work[]): string[] {
  if (listeningTime() === 0) return [];
  return work.filter(hasOwnClock).map(({ name }) => name);
}

/** An addon's request that has long been silent may be a listener, which is there for good. */
function isAwaitedElsewhere(work: Work): boolean {
  if (statusOf(work, PATIENCE_TO_SKIP) !== 'pending') return false;
  return hasOwnClock(work) || (work.kind === 'guessed' && work.silentFor >= LEAST_PATIENCE_MS);
}

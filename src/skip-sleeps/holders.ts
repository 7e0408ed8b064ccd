// What keeps time real: whatever a skip would leave behind, for as long as it is there.
import { ProcessReading } from '../clock/process/reading';
import { activity } from '../host/pending/activity';
import { LEAST_PATIENCE_MS, PATIENCE_TO_SKIP, statusOf } from '../host/pending/status';
import { hasOwnClock, type Work } from '../host/pending/work';
import type { AddonListeners } from './clocks/addon-listeners';
import type { EngineTasks } from './clocks/engine-tasks';
import type { FileWrites } from './clocks/file-writes';
import { listeningTime } from './listening';

export class Holders {
  constructor(
    private readonly writes: FileWrites,
    private readonly tasks: EngineTasks,
    private readonly addons: AddonListeners,
    /** The names of the clocks that could not be shifted. */
    private readonly realClocks: readonly string[],
  ) {}

  /** Their names. `hasJustRun` says whether a callback of the program's ran in the latest turn. */
  find(hasJustRun: boolean): string[] {
    const work = activity.readUntimed();
    const reading = new ProcessReading(work, hasJustRun, PATIENCE_TO_SKIP);
    const pending = [...reading.atLeast('pending').map(({ name }) => name), ...this.tasks.work()];
    if (reading.status === 'running' && pending.length === 0) pending.push('a chain of callbacks');
    const holders = [...pending, ...connectionsAmong(work), ...this.clocksWithoutWork()];
    if (holders.length > 0) return holders;
    return this.writes.isRecentOnceQuiet() ? ['a file that was just written'] : [];
  }

  /** The names of all that goes by the real time, also where `realTimeout: 0` lets it go. */
  otherClocks(): string[] {
    const work = activity.readUntimed().filter(hasOwnClock);
    return [...work.map(({ name }) => name), ...this.clocksWithoutWork()];
  }

  /** Whether something is there that must not see the time run slowly. */
  needsRealPace(): boolean {
    const work = activity.readUntimed();
    const names = [...connectionsAmong(work), ...this.clocksWithoutWork()];
    return names.length > 0 || work.some(isAwaitedElsewhere);
  }

  private clocksWithoutWork(): string[] {
    return [
      ...activity.otherClocks(),
      ...this.tasks.otherClocks(),
      ...this.addons.otherClocks(),
      ...this.realClocks,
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

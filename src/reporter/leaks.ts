// What a test file leaves running. A client whose `quit()` has resolved may still have its socket, and
// a request that is pending may go on to start a server, so the file is followed for a while past its end.
import type { WallMs } from '../core';
import type { Test } from '../jest/guard/circus';
import { subscribe } from '../node/channels';
import { unlessFaulty } from '../node/faults';
import { hook, type Observer } from '../node/hook/hook';
import { ownership } from '../node/hook/ownership';
import { isOfTestFile } from '../node/sandbox';
import { after, scheduling, soon, wallNow, wallSince } from '../node/wall-time';
import { testTimeoutListeners } from '../time/runner-timers';
import { OpenHandles, type Open } from './open-handles';
import { OpenWork } from './open-work';
import { Starts } from './starts';

/**
 * The wall ms before each look. They add up to about half of the 500 that Jest gives a worker to exit.
 * Each lets I/O run once more, however long the next test file blocks the process.
 */
const PAUSES = [0, 0, 0, 0, 1, 2, 4, 8, 16, 32, 64, 128];
/** While a request is pending, the pauses start over after this one, which no run is much the longer for… */
const REQUEST_PAUSE_MS = 10;
/** …for as long as a test may take by default. */
const LONGEST_FOLLOW_UP_MS = 5000;

export interface Leak {
  readonly name: string;
  /** For how long it would keep Node alive. */
  readonly ms: WallMs;
  readonly test: Test | undefined;
  readonly place: string | undefined;
  /** False for a timer that has run since its file ended. */
  readonly isLasting: boolean;
  /** Whether it was started after the file had ended, as a poller's next timer is. */
  readonly isLate: boolean;
}

export class Leaks implements Observer {
  private readonly starts: Starts;
  private readonly handles = new OpenHandles();
  private readonly work = new OpenWork();
  private readonly stops = [
    hook.observe(this),
    // Given a host, a server makes its handle later, when its caller is off the stack.
    subscribe<{ server: object }>('tracing:net.server.listen:asyncStart', ({ server }) => {
      if (this.isFollowed()) this.starts.note(server);
    }),
    // The hook would also hear of one whose constructor then throws.
    subscribe<{ worker: object }>('worker_threads', ({ worker }) => {
      if (!this.isFollowed() || ownership.ownerOfCall() !== 'file') return;
      this.handles.noteWorker(worker);
      this.starts.note(worker);
    }),
  ];
  /** Set once the file has ended. */
  private openAtEnd?: Map<object, Open>;

  constructor(testPath: string, responsibleTest: () => Test | undefined) {
    this.starts = new Starts(testPath, responsibleTest);
    testTimeoutListeners.add(() => this.starts.endTurn());
  }

  onStart(resource: object, type: string, asyncId: number, triggerId: number): void {
    if (scheduling.isOwn || !this.isFollowed()) return;
    const mayLeak =
      this.handles.note(resource, type, asyncId, triggerId) ||
      this.work.note(resource, type, asyncId);
    const isTickOfFile =
      type === 'TickObject' && isOfTestFile((resource as { callback?: unknown }).callback);
    if (mayLeak || isTickOfFile) this.starts.note(resource);
    else this.starts.passOn(resource);
  }

  onCallback(asyncId: number): void {
    this.work.onCallback(asyncId);
    this.starts.onCallback(true);
  }

  onForeignCallback(): void {
    this.starts.onCallback(false);
  }

  /** To be called as the file ends. It tells at each look what is left, in case its worker is ended first. */
  followUp(tell: (leaks: Leak[], isFinal: boolean) => void): void {
    const endedAt = wallNow();
    this.openAtEnd = new Map(this.open().map((open) => [open.resource, open]));
    // This finds the places while Jest still has its source maps.
    for (const open of this.openAtEnd.values()) this.leakOf(open);
    this.starts.onFileEnd();

    const look = ([pause, ...later]: number[]): void => {
      const open = this.open().filter(({ isOpen }) => isOpen());
      const hasTime = wallSince(endedAt) < LONGEST_FOLLOW_UP_MS;
      const isAwaiting = hasTime && open.some(({ isRequest }) => isRequest);
      const isFinal = !isAwaiting && (open.length === 0 || pause === undefined);
      if (isFinal) for (const stop of this.stops) stop();
      else if (isAwaiting) after(REQUEST_PAUSE_MS, () => unlessFaulty(() => look(PAUSES)));
      else after(pause ?? 0, () => unlessFaulty(() => look(later)));
      tell(this.leaksAmong(open), isFinal);
    };
    // Ticks that the last test has queued come first.
    soon(() => unlessFaulty(() => look(PAUSES)));
  }

  /** Past the file's end, all else is Jest's or the next file's. */
  private isFollowed(): boolean {
    return !this.openAtEnd || this.starts.isCausedByFile();
  }

  private open(): Open[] {
    return [...this.handles.open(), ...this.work.open()];
  }

  /** A timer that has run after its file was a leak too. */
  private leaksAmong(open: Open[]): Leak[] {
    const haveRun = [...(this.openAtEnd?.values() ?? [])].filter(({ hasRun }) => hasRun?.());
    return [...open, ...haveRun].flatMap((each) => this.leakOf(each) ?? []);
  }

  private leakOf({ name, ms, resource, starters = [], isOpen }: Open): Leak | undefined {
    const start = [...starters, resource].map((each) => this.starts.of(each)).find(Boolean);
    const blame = start && this.starts.blame(start);
    if (!name || !blame) return undefined;
    const isLate = !this.openAtEnd?.has(resource);
    return { name, ms, ...blame, isLasting: isOpen(), isLate };
  }
}

// What has run in the process, and what is pending.
import { ignore, type Cancel, type ProcessMs } from '../core';
import { whileInUse } from '../node/in-use';
import type { NodeTimer } from '../node/node-timer';
import { arrayFrom, OwnSet } from '../node/realm';
import { shared } from '../node/shared';
import { onTestFileEnd } from '../node/test-file';
import { soon } from '../node/wall-time';
import { processTime } from '../time/process-time';
import { schedule } from '../time/schedule';
import { Recorder } from './recorder';
import type { Chain } from './resources/chain';
import type { Work } from './resources/work';
import type { ClosingServer } from './sockets/servers';

/** What has just run. */
export interface Ran {
  /** The id of the oldest of its timers and requests. */
  oldestId: number;
  hasWaitEnded: boolean;
}

type Listener = (ran: Ran) => void;

class Activity {
  /** Goes up whenever something has run. */
  count = 0;
  /** The same, but for real callbacks only, and none of an endless chain. */
  callbacks = 0;
  /** When something last ran while a listener was there. */
  lastRanAt: ProcessMs = -Infinity;
  /** What the listeners are about to be told. */
  ran: Ran = { oldestId: Infinity, hasWaitEnded: false };
  private readonly listeners = new OwnSet<Listener>();
  private cancelNotice?: Cancel;
  private readonly recorder = new Recorder((id, chain) => this.onCallback(id, chain));
  private readonly keepRecording = whileInUse(() => this.recorder.start());

  constructor() {
    onTestFileEnd(this.keepRecording());
  }

  /** The id of the latest work to have started. */
  get latestId(): number {
    return this.recorder.latestId;
  }

  /** Calls `listener` one immediate after something has run, also once the test file has ended. */
  watch(listener: Listener): Cancel {
    const release = this.keepRecording();
    this.listeners.add(listener);
    return () => {
      this.listeners.delete(listener);
      if (this.listeners.size === 0) this.endNotice();
      release();
    };
  }

  /** Says that a wait has ended. The code that awaited it runs next, and is older than any attempt. */
  reportEndOfWait(): void {
    this.report();
    if (this.listeners.size > 0) this.ran.hasWaitEnded = true;
  }

  /** Says that the test's code is running, where no callback of its own shows it. */
  report(asyncId = Infinity): void {
    this.count++;
    this.recorder.endChain();
    if (this.listeners.size === 0) return;
    this.lastRanAt = processTime.now();
    if (asyncId < this.ran.oldestId) this.ran.oldestId = asyncId;
    this.cancelNotice ??= soon(() => {
      const { ran } = this;
      this.endNotice();
      for (const listener of arrayFrom(this.listeners)) listener(ran);
    });
  }

  /** What starts from now on is no step of the running callback's chain. */
  endChain(): void {
    this.recorder.endChain();
  }

  /** Whether the hook sees work start. A browser has none, and other runtimes a stub. */
  isRecording(): boolean {
    const { latestId } = this;
    const cancel = soon(ignore);
    cancel();
    return this.latestId !== latestId;
  }

  /** The work that is pending at this moment. */
  read(): Work[] {
    return this.recorder.read();
  }

  /** The same without timeouts and intervals. */
  readUntimed(): Work[] {
    return this.recorder.readUntimed();
  }

  /** The names of what goes by wall time, though it may be no work. */
  otherClocks(): string[] {
    return this.recorder.otherClocks();
  }

  /** The names of the program's real intervals, which are no work. */
  intervals(): string[] {
    return this.recorder.intervals();
  }

  closingServers(): ClosingServer[] {
    return this.recorder.sockets.closingServers();
  }

  /** The timeouts and intervals that the program, or Node on its behalf, has set. */
  pendingTimers(): NodeTimer[] {
    return this.recorder.pendingTimers();
  }

  /** Makes the program's timers go by process time, until the test file ends. */
  scheduleTimers(): void {
    schedule.start(() => this.pendingTimers());
  }

  /** Tells, in the hook, when a connection to another process has opened or been taken over. */
  onConnectionElsewhere(listener: () => void): void {
    this.recorder.sockets.onConnectionElsewhere(listener);
  }

  /** Says that a wait makes an attempt, and gives what to call once that has settled. */
  beginAttempt(): Cancel {
    return this.recorder.beginAttempt();
  }

  private onCallback(asyncId: number | undefined, chain: Chain | undefined): void {
    if (!chain?.isEndless) this.callbacks++;
    this.report(asyncId);
  }

  private endNotice(): void {
    this.cancelNotice?.();
    this.cancelNotice = undefined;
    this.ran = { oldestId: Infinity, hasWaitEnded: false };
  }
}

export const activity: Activity = shared('activityOfFile', () => new Activity());

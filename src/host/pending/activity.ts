// What has run in the process, and what is pending.
import { ignore, type Cancel } from '../../core';
import type { Chain } from './chain';
import { whileInUse } from '../in-use';
import { soon } from '../real-timers';
import { OwnSet } from '../hook/realm';
import { Recorder } from './recorder';
import { shared } from '../shared';
import { onTestFileEnd } from '../test-file';
import type { Work } from './work';

/** Is told the id of the oldest of the timers and requests that have just run. */
type Listener = (oldestId: number) => void;

class Activity {
  /** Goes up whenever something has run. */
  count = 0;
  /** The same, but for real callbacks only, and none of an endless chain. */
  callbacks = 0;
  /** What the listeners are about to be told. */
  oldestId = Infinity;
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

  /** Says that the test's code is running, where no callback of its own shows it. */
  report(asyncId = Infinity): void {
    this.count++;
    this.recorder.endChain();
    if (this.listeners.size === 0) return;
    if (asyncId < this.oldestId) this.oldestId = asyncId;
    this.cancelNotice ??= soon(() => {
      const { oldestId } = this;
      this.endNotice();
      for (const listener of [...this.listeners]) listener(oldestId);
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
    this.oldestId = Infinity;
  }
}

export const activity: Activity = shared('activityAndWork', () => new Activity());

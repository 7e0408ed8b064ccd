// The one place that knows Node's child processes and workers.
import type { ChildProcess } from 'node:child_process';
import { apply, listOf, OwnWeakRef } from '../../node/realm';
import { publicObjectOf } from '../../node/symbol-field';
import type { Chain } from './chain';
import { isClosed, type Resource } from './requests';
import { Silence } from './silence';
import type { GuessedWork, Note } from './work';

export const WORKER = 'a worker thread';
const CHILD = 'a child process';

interface ChildHandle extends Resource {
  /** A worker's. */
  startThread?: (...args: unknown[]) => unknown;
}

export function alive(name: string, silence: Silence): GuessedWork {
  const silentFor = silence.length();
  return { kind: 'guessed', expecting: 'exit', name, silentFor, canPush: true, hasOwnClock: true };
}

/** A child process or a worker. Node closes its handle once it has exited. */
export class ChildNote implements Note {
  private readonly handle: WeakRef<Resource>;
  private readonly silence = new Silence();
  private endedPipes = 0;
  private hasStarted = true;

  constructor(
    handle: ChildHandle,
    private readonly isWorker: boolean,
    readonly chain: Chain,
  ) {
    this.handle = new OwnWeakRef(handle);
    // A worker's constructor may throw after it has made the handle, which then stays open.
    const { startThread } = handle;
    if (!startThread) return;
    this.hasStarted = false;
    handle.startThread = (...args) => {
      delete handle.startThread;
      this.hasStarted = true;
      return apply(startThread, handle, args);
    };
  }

  isRunningWorker(): boolean {
    return this.isWorker && this.hasStarted;
  }

  isOver(): boolean {
    return isClosed(this.handle.deref());
  }

  read(): GuessedWork | undefined {
    const handle = this.handle.deref();
    if (!this.hasStarted || !handle?.hasRef?.()) return undefined;
    // One whose output has ended is about to exit, which Node hears of a little later.
    const endedPipes = countEndedPipes(handle);
    if (endedPipes > this.endedPipes) this.silence.restart();
    this.endedPipes = endedPipes;
    return alive(this.isWorker ? WORKER : CHILD, this.silence);
  }

  /** Each runs on when it is unref'd. Nothing shows that a worker is idle: it may have a timer, or watch shared memory. */
  otherClock(): string | undefined {
    if (!this.hasStarted) return undefined;
    return this.isWorker ? WORKER : CHILD;
  }
}

function countEndedPipes(handle: Resource): number {
  const { stdout, stderr } = publicObjectOf<ChildProcess>(handle) ?? {};
  return listOf(stdout, stderr).filter((pipe) => pipe?.readableEnded).length;
}

// The one place that knows Node's child processes, workers and message ports.
import type { ChildProcess } from 'node:child_process';
import { Silence, type Chain } from './silence';
import { OwnWeakRef } from '../hook/realm';
import { isClosed, type Resource } from './requests';
import { ownerOf } from '../symbol-field';
import type { IoWork, Note } from './work';

const WORKER = 'a worker thread';

function owed(name: string, silence: Silence): IoWork {
  return { kind: 'child', state: 'owed', name, silentFor: silence.length(), hasOwnClock: true };
}

/** A child process or a worker. Node closes its handle once it has exited. */
export class ChildNote implements Note {
  private readonly handle: WeakRef<Resource>;
  private readonly silence = new Silence();
  private endedPipes = 0;

  constructor(
    handle: Resource,
    readonly isWorker: boolean,
    readonly chain: Chain,
  ) {
    this.handle = new OwnWeakRef(handle);
  }

  isOver(): boolean {
    return isClosed(this.handle.deref());
  }

  read(): IoWork | undefined {
    const handle = this.handle.deref();
    if (!handle?.hasRef?.()) return undefined;
    // One whose output has ended is about to exit, which Node hears of a little later.
    const endedPipes = countEndedPipes(handle);
    if (endedPipes > this.endedPipes) this.silence.restart();
    this.endedPipes = endedPipes;
    return owed(this.isWorker ? WORKER : 'a child process', this.silence);
  }
}

function countEndedPipes(handle: Resource): number {
  const { stdout, stderr } = ownerOf<ChildProcess>(handle) ?? {};
  return [stdout, stderr].filter((pipe) => pipe?.readableEnded).length;
}

/** A pool leaves its workers unref'd, and refs a port for as long as it waits for a message. */
export class PortNote implements Note {
  private readonly port: WeakRef<Resource>;
  private readonly silence = new Silence();

  constructor(port: Resource) {
    this.port = new OwnWeakRef(port);
    this.silence.restartAtNextReading();
  }

  onCallback(): void {
    this.silence.restartAtNextReading();
  }

  isOver(): boolean {
    return isClosed(this.port.deref());
  }

  read(): IoWork | undefined {
    return this.port.deref()?.hasRef?.() ? owed(WORKER, this.silence) : undefined;
  }
}

/** Without a worker, both ends of every port are in this thread, and a message takes one turn. */
export function withoutLocalPorts(notes: Note[]): Note[] {
  const hasWorker = notes.some((note) => note instanceof ChildNote && note.isWorker);
  return hasWorker ? notes : notes.filter((note) => !(note instanceof PortNote));
}

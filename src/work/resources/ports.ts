// The one place that knows Node's message ports. A pool leaves its workers unref'd, and refs a port
// for as long as it waits for a message. Between two ports of this thread a message takes one turn.
import { callStack } from '../../node/call-stack';
import { callersOfNode, isTakingMessage } from '../../node/frames';
import { OwnWeakRef } from '../../node/realm';
import { alive, ChildNote, WORKER } from './children';
import { isClosed, type Resource } from './requests';
import { Silence } from './silence';
import type { GuessedWork, Note } from './work';

const INSPECT = Symbol.for('nodejs.util.inspect.custom');

/** Node tells this only to `util.inspect`. */
function isOpen(port: object | undefined): boolean {
  return (
    (port as { [INSPECT]?(): { active?: boolean } } | undefined)?.[INSPECT]?.().active === true
  );
}

/** Runs in the hook. Ports that come in one message follow each other too, but are no twins. */
function isBeingReceived(): boolean {
  const frames = callStack();
  return frames.some(isTakingMessage) || callersOfNode(frames).length === 0;
}

export class PortNote implements Note {
  private readonly port: WeakRef<Resource>;
  private readonly silence = new Silence();
  /** The other end of its channel, which is closed here if it is sent to a worker. */
  private twin?: PortNote;

  /** A channel makes its two ports one after the other, so `previous` is the note just before. */
  constructor(port: Resource, previous: Note | undefined) {
    this.port = new OwnWeakRef(port);
    this.silence.restartAtNextReading();
    if (!(previous instanceof PortNote) || previous.twin || isBeingReceived()) return;
    this.twin = previous;
    previous.twin = this;
  }

  onCallback(): void {
    this.silence.restartAtNextReading();
  }

  isOver(): boolean {
    return isClosed(this.port.deref());
  }

  read(): GuessedWork | undefined {
    const isLocal = !!this.twin && isOpen(this.twin.port.deref());
    return !isLocal && this.port.deref()?.hasRef?.() ? alive(WORKER, this.silence) : undefined;
  }
}

/** Without a worker, no port leads to one. */
export function withoutLocalPorts(notes: Note[]): Note[] {
  const hasWorker = notes.some((note) => note instanceof ChildNote && note.isRunningWorker());
  return hasWorker ? notes : notes.filter((note) => !(note instanceof PortNote));
}

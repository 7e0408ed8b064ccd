// The one place that knows Node's message ports. A pool leaves its workers unref'd, and refs a port
// for as long as it waits for a message. Between two ports of this thread a message takes one turn.
import { OwnWeakRef } from '../hook/realm';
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

export class PortNote implements Note {
  private readonly port: WeakRef<Resource>;
  private readonly silence = new Silence();
  /** The other end of its channel, which is closed here if it is sent to a worker. */
  private twin?: PortNote;

  /** A channel makes its two ports one after the other, so `previous` is the note just before. */
  constructor(
    port: Resource,
    previous: Note | undefined,
    /** It came in a message, and so may follow a port that is not its twin. */
    isReceived: boolean,
  ) {
    this.port = new OwnWeakRef(port);
    this.silence.restartAtNextReading();
    if (isReceived || !(previous instanceof PortNote) || previous.twin) return;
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

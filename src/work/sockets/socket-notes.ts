// Decides which sockets and servers get a note: those that the test file opens, or takes over.
import type { Cancel } from '../../core';
import { unlessFaulty } from '../../node/faults';
import { ownerOfListeners } from '../../node/hook/code-owner';
import type { Notes } from '../../node/hook/notes';
import { ownership } from '../../node/hook/ownership';
import { OwnSet } from '../../node/realm';
import { ChildNote } from '../resources/children';
import type { Note } from '../resources/work';
import { Connections } from './connections';
import { ForeignSockets } from './foreign-sockets';
import { closingServersOf, ServerNote, type ClosingServer } from './servers';
import { isNative, isStandardStream, openHandles } from './socket-handles';
import type { NodeSocket, SocketHandle } from './socket-handles';
import { noteConnect, noteSocket, SocketNote } from './sockets';

export function isSocketType(type: string): boolean {
  return type === 'TCPWRAP' || type === 'PIPEWRAP' || type === 'TLSWRAP';
}

/** An HTTP agent announces a socket anew, in a wrapper, each time it reuses it. */
function reusedHandle(resource: object): SocketHandle | undefined {
  return (resource as { handle?: SocketHandle }).handle;
}

export class SocketNotes {
  private readonly connections = new Connections();
  private readonly listeners = new OwnSet<() => void>();
  private readonly foreign = new ForeignSockets((handle) => {
    this.noteOpen(handle, (note) => note.adopt());
    this.listeners.forEach((listener) => listener());
  });
  /** The socket that a server is about to be told of. It has no addresses until then. */
  private accepted?: SocketNote;

  constructor(private readonly notes: Notes<Note>) {}

  /** Looks at what was open before the import. */
  start(): Cancel {
    unlessFaulty(() => {
      const { sockets, servers } = openHandles();
      for (const handle of sockets) if (!isStandardStream(handle)) this.foreign.watch(handle);
      for (const handle of servers.filter((server) => ownerOfListeners(server) === 'file')) {
        ownership.adopt(handle.getAsyncId(), handle);
        this.noteServer(handle, handle.getAsyncId());
      }
      this.foreign.adoptThoseInUse();
    });
    return () => this.foreign.ignoreAll();
  }

  onConnectionElsewhere(listener: () => void): void {
    this.listeners.add(listener);
  }

  closingServers(): ClosingServer[] {
    const sockets = this.notes.open().filter((note) => note instanceof SocketNote);
    return closingServersOf(sockets.flatMap((note) => note.publicSocket() ?? []));
  }

  /** Brings up to date what no callback tells. */
  beforeReading(): void {
    this.foreign.adoptThoseInUse();
    for (const note of this.notes.open()) {
      if (!(note instanceof SocketNote)) continue;
      note.markSocketUnderTls();
      this.connections.offer(note);
    }
  }

  onSocket(resource: object, asyncId: number, triggerId: number): void {
    const reused = reusedHandle(resource);
    if (reused) {
      this.foreign.ignore(reused);
      return this.noteOpen(reused, (note) => note.onCallback());
    }
    const note = noteSocket(resource as SocketHandle);
    this.notes.set(asyncId, note);
    if (this.connections.servers.get(triggerId)) this.accepted = note;
    // Node makes a child's pipes right after the child, in order.
    const previous = this.notes.get(asyncId - 1);
    if (previous instanceof ChildNote) note.belongToChild();
    else if (previous instanceof SocketNote) note.follow(previous);
  }

  onForeignSocket(resource: object): void {
    this.foreign.watch(reusedHandle(resource) ?? (resource as SocketHandle));
  }

  noteServer(handle: SocketHandle, asyncId: number): void {
    this.connections.servers.set(asyncId, new ServerNote(handle));
  }

  noteConnect(request: object, triggerId: number): Note | undefined {
    const socket = this.notes.get(triggerId);
    if (!(socket instanceof SocketNote)) return undefined;
    return noteConnect(request, socket, () => {
      this.connections.offer(socket);
      if (socket.leadsElsewhere()) this.listeners.forEach((listener) => listener());
    });
  }

  onCallback(): void {
    if (this.accepted) this.connections.offer(this.accepted);
    this.accepted = undefined;
  }

  /** undici's pool serves everybody, so the request tells whose a socket is, and not who writes. */
  onFetch(socket: unknown, isOfFile: boolean): void {
    const handle = (socket as NodeSocket | undefined)?._handle;
    if (!isNative(handle) || this.notes.get(handle.getAsyncId())) return;
    if (isOfFile) this.foreign.adopt(handle);
    else this.foreign.ignore(handle);
  }

  /** Notes a socket that is already open, and those under its TLS. */
  private noteOpen(top: SocketHandle, update: (note: SocketNote) => void): void {
    for (let handle: SocketHandle | undefined = top; isNative(handle); handle = handle._parent) {
      const note = noteSocket(handle);
      update(note);
      ownership.adopt(handle.getAsyncId(), handle);
      this.notes.set(handle.getAsyncId(), note);
    }
  }
}

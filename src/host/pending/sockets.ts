// The one place that knows the inside of Node's sockets and pipes.
import { Silence } from './silence';
import { nodeGlobal } from '../modules';
import { protocolOn } from './protocols';
import { OwnWeakMap, OwnWeakRef } from '../hook/realm';
import { isClosed } from './requests';
import { ownerOf } from '../symbol-field';
import type { IoWork, Note } from './work';

interface Address {
  address?: string;
  port?: number;
}

export interface SocketHandle {
  bytesRead: number;
  bytesWritten: number;
  fd: number;
  getAsyncId(): number;
  hasRef?(): boolean;
  /** The stream under a TLS stream: a socket, more TLS, or a stream written in JavaScript. */
  _parent?: SocketHandle;
  getsockname?(out: Address): number;
  getpeername?(out: Address): number;
}

interface NodeSocket {
  _handle?: SocketHandle;
  connecting?: boolean;
  readyState?: string;
  server?: { _pipeName?: string };
}

/** The two ends of a connection. A Unix socket has only its server's path, on one side. */
export interface Ends {
  readonly local?: string;
  readonly remote?: string;
}

const notes = new OwnWeakMap<object, SocketNote>();

/** The same note for as long as the handle lives. */
export function noteSocket(handle: SocketHandle): SocketNote {
  const note = notes.get(handle) ?? new SocketNote(handle);
  notes.set(handle, note);
  return note;
}

/** An HTTP server's parser reads from a socket in its stead, and so gets its callbacks. */
export function socketReadBy(resource: { socket?: NodeSocket }): SocketNote | undefined {
  const handle = resource.socket?._handle;
  return handle && notes.get(handle);
}

/** Whether it is a socket or TLS, and not a stream written in JavaScript. */
export function isNative(handle: SocketHandle | undefined): handle is SocketHandle {
  return !!(handle?._parent ?? handle?.hasRef);
}

/** The handles of the sockets that are open at this moment. */
export function openSockets(): SocketHandle[] {
  const internals = nodeGlobal.process as { _getActiveHandles?: () => NodeSocket[] } | undefined;
  return (internals?._getActiveHandles?.() ?? []).flatMap(({ _handle, readyState }) =>
    readyState && _handle ? [_handle] : [],
  );
}

/** A request to connect a Unix socket. Nothing else remembers the path. */
export function notePipeConnect(request: Address, socket: SocketNote): Note {
  const held = new OwnWeakRef(request);
  return {
    onCallback: () => socket.connectedTo(held.deref()?.address),
    isOver: () => !held.deref(),
    read: () => undefined,
  };
}

function format({ address, port }: Address): string {
  return `${address?.replace('::ffff:', '')}:${port}`;
}

/**
 * One end of a connection. Its byte counts tell whether it is waiting for the other. A TLS stream
 * has a note of its own, as on the socket under it a session ticket would pass for a reply.
 */
export class SocketNote implements Note {
  private readonly handle: WeakRef<SocketHandle>;
  private readonly silence = new Silence();
  private bytesRead = 0;
  private bytesWritten = 0;
  private writtenAtLastRead = 0;
  /** Nothing was written between the last two reads, so the other end is sending a stream. */
  private wasLastReadUnasked = false;
  /** Then it also carries session tickets and the like, which are no stream. */
  private isUnderTls = false;
  /** It may be an earlier test file's, so it counts only once it writes. */
  private isInherited = false;
  private path?: string;
  /** Cached, as they never change once known. */
  private ends?: Ends;
  /** The other end, if that is in this process. Each is the other's peer. */
  private peer?: SocketNote;

  constructor(handle: SocketHandle) {
    this.handle = new OwnWeakRef(handle);
  }

  /** Finds the sockets that are each other's ends. Unix sockets pair up in order of age. */
  static pair(sockets: SocketNote[]): void {
    const unpaired = new Map<string, SocketNote[]>();
    for (const socket of sockets) {
      const ends = socket.peer ? undefined : socket.findEnds();
      if (!ends) continue;
      const peer = unpaired.get(`${ends.remote} ${ends.local}`)?.shift();
      if (peer) {
        socket.peer = peer;
        peer.peer = socket;
      } else {
        const key = `${ends.local} ${ends.remote}`;
        unpaired.set(key, [...(unpaired.get(key) ?? []), socket]);
      }
    }
  }

  /** Says that it was open before the import. */
  inherit(): void {
    this.countBytes();
    this.writtenAtLastRead = this.bytesWritten;
    this.wasLastReadUnasked = false;
    this.isInherited = true;
  }

  connectedTo(path: string | undefined): void {
    const socket = this.bottom();
    if (socket) socket.path = path;
  }

  /** Called before a read is handled, so whatever was written so far came first. */
  onCallback(): void {
    this.countBytes();
    const parent = this.parent();
    if (!parent) return;
    parent.isUnderTls = true;
    parent.onCallback();
  }

  /** A handle that is reused takes a new id. */
  isOver(asyncId: number): boolean {
    return this.isClosed() || this.handle.deref()?.getAsyncId() !== asyncId;
  }

  read(): IoWork | undefined {
    const socket = this.bottom();
    const handle = socket?.handle.deref();
    // The standard streams get no replies.
    if (!socket || !handle || (handle.fd >= 0 && handle.fd <= 2)) return undefined;
    this.countBytes();
    if (socket.peer) return socket === this ? this.inTransitTo(socket.peer) : undefined;
    if (!socket.ends && ownerOf<NodeSocket>(handle)?.connecting) {
      return this.work('owed', 'a new connection');
    }
    if (this.isInherited) return undefined;
    return { ...this.work('owed', socket.name()), hasOwnClock: true, ...this.exchange(handle) };
  }

  /** Of a connection to another process, whose bottom layer is `handle`. */
  private exchange(handle: SocketHandle): Pick<IoWork, 'state' | 'doubt'> {
    const isRefed = !!handle.hasRef?.();
    const protocol = protocolOn(ownerOf(this.handle.deref() ?? handle), isRefed);
    if (protocol === 'awaitingReply') return { state: 'owed' };
    const hasWrittenLast = this.bytesWritten > this.writtenAtLastRead;
    const isStreaming = isRefed && this.wasLastReadUnasked && !this.isUnderTls;
    if (protocol === 'unknown' && (hasWrittenLast || isStreaming)) {
      return { state: 'owed', doubt: hasWrittenLast ? 'mayNeverAnswer' : 'mayHaveEnded' };
    }
    return { state: isRefed ? 'listening' : 'idle' };
  }

  private inTransitTo(peer: SocketNote): IoWork | undefined {
    if (this.isInherited || peer.isClosed()) return undefined;
    peer.countBytes();
    return this.bytesWritten > peer.bytesRead ? this.work('owed', this.name()) : undefined;
  }

  private work(state: IoWork['state'], name: string): IoWork {
    return { kind: 'socket', state, name, silentFor: this.silence.length(), hasOwnClock: false };
  }

  private name(): string {
    return this.ends?.remote ? `a socket to ${this.ends.remote}` : 'a pipe to another process';
  }

  private countBytes(): void {
    const handle = this.handle.deref();
    if (!handle) return;
    const { bytesRead, bytesWritten } = handle;
    const hasRead = bytesRead !== this.bytesRead;
    const hasWritten = bytesWritten !== this.bytesWritten;
    if (hasRead) {
      this.wasLastReadUnasked = bytesWritten === this.writtenAtLastRead;
      this.writtenAtLastRead = bytesWritten;
    }
    if (hasWritten) this.isInherited = false;
    if (hasRead || hasWritten) this.silence.restart();
    this.bytesRead = bytesRead;
    this.bytesWritten = bytesWritten;
  }

  private isClosed(): boolean {
    return isClosed(this.bottom()?.handle.deref());
  }

  private parent(): SocketNote | undefined {
    const parent = this.handle.deref()?._parent;
    return parent && notes.get(parent);
  }

  /** The socket under all TLS. There is none under a stream written in JavaScript. */
  private bottom(): SocketNote | undefined {
    return this.handle.deref()?._parent ? this.parent()?.bottom() : this;
  }

  private findEnds(): Ends | undefined {
    const handle = this.handle.deref();
    if (this.ends || !handle || handle._parent) return this.ends;
    const [local, remote] = [{}, {}];
    if (handle.getpeername?.(remote) === 0 && handle.getsockname?.(local) === 0) {
      this.ends = { local: format(local), remote: format(remote) };
    } else {
      const listenedOn = ownerOf<NodeSocket>(handle)?.server?._pipeName;
      if (listenedOn ?? this.path) this.ends = { local: listenedOn, remote: this.path };
    }
    return this.ends;
  }
}

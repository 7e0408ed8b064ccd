// The one place that knows the inside of Node's sockets and pipes.
import { ignore, type Cancel } from '../../core';
import { OwnWeakMap, OwnWeakRef } from '../hook/realm';
import { nodeGlobal } from '../modules';
import { ownerOf } from '../symbol-field';
import { exchangeOn, isReceivingAgainstTime, type ProtocolSocket } from './protocols';
import { isClosed } from './requests';
import { Traffic } from './traffic';
import type { GuessedWork, KnownWork, Note } from './work';

interface Address {
  address?: string;
  port?: number;
}

export interface SocketHandle {
  bytesRead: number;
  bytesWritten: number;
  fd: number;
  /** False while the program has paused it, or leaves what it has read unread. */
  reading?: boolean;
  writeQueueSize?: number;
  getAsyncId(): number;
  hasRef?(): boolean;
  /** The stream under a TLS stream: a socket, more TLS, or a stream written in JavaScript. */
  _parent?: SocketHandle;
  getsockname?(out: Address): number;
  getpeername?(out: Address): number;
}

export interface NodeSocket {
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

/** A request to connect. Nothing else remembers the path of a Unix socket. */
export function noteConnect(request: Address, socket: SocketNote): Note {
  const held = new OwnWeakRef(request);
  let hasCalledBack = false;
  return {
    onCallback() {
      hasCalledBack = true;
      socket.onConnected(held.deref()?.address);
    },
    isOver: () => hasCalledBack || !held.deref(),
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
  private readonly traffic = new Traffic();
  /** Then the TLS stream speaks for it. */
  private isUnderTls = false;
  /** It may be an earlier test file's, so it counts only once it writes. */
  private isInherited = false;
  /** For the output of a child, its input, which gets its replies here. */
  private input?: SocketNote;
  private isInput = false;
  private hasOutput = false;
  private path?: string;
  /** Cached, as they never change once known. */
  private ends?: Ends;
  /** The other end, if that is in this process. Each is the other's peer. */
  private peer?: SocketNote;
  /** Whether it is to a server of this process, which may not have accepted it yet. */
  private leadsHere?: boolean;

  constructor(handle: SocketHandle) {
    this.handle = new OwnWeakRef(handle);
  }

  /** Finds the sockets that are each other's ends. Unix sockets pair up in order of age. */
  static pair(sockets: SocketNote[], isServedHere: (ends: Ends) => boolean): void {
    const unpaired = new Map<string, SocketNote[]>();
    for (const socket of sockets) {
      const parent = socket.parent();
      if (parent) parent.isUnderTls = true;
      const ends = socket.peer ? undefined : socket.findEnds();
      if (!ends) continue;
      const peer = unpaired.get(`${ends.remote} ${ends.local}`)?.shift();
      if (peer) {
        socket.peer = peer;
        peer.peer = socket;
      } else {
        socket.leadsHere ??= !!ends.remote && isServedHere(ends);
        const key = `${ends.local} ${ends.remote}`;
        unpaired.set(key, [...(unpaired.get(key) ?? []), socket]);
      }
    }
  }

  /** Says that it was open before the import. */
  inherit(): void {
    this.countBytes();
    this.traffic.forget();
    this.isInherited = true;
  }

  /** Says that it is the first pipe to a child, and so is taken for its input. */
  belongToChild(): void {
    this.isInput = true;
  }

  /** Says that it was made right after `previous`, and so is of the same child, if that is of one. */
  follow(previous: SocketNote): void {
    this.input = previous.isInput ? previous : previous.input;
    if (this.input) this.input.hasOutput = true;
  }

  onConnected(path: string | undefined): void {
    this.traffic.silence.restart();
    const socket = this.bottom();
    if (socket && !socket.handle.deref()?.getpeername) socket.path = path;
  }

  onCallback(): void {
    this.countBytes();
    const parent = this.parent();
    if (!parent) return;
    // A TLS stream opens with the end of its handshake, of which it counts no bytes.
    if (this.traffic.bytesRead === 0) this.traffic.silence.restart();
    parent.onCallback();
  }

  beginAttempt(): Cancel {
    if (this.peer) return ignore;
    this.countBytes();
    return this.traffic.beginAttempt();
  }

  /** A handle that is reused takes a new id. */
  isOver(asyncId: number): boolean {
    return this.isClosed() || this.handle.deref()?.getAsyncId() !== asyncId;
  }

  read(): KnownWork | GuessedWork | undefined {
    const socket = this.bottom();
    const handle = socket?.handle.deref();
    // The standard streams get no replies.
    if (!socket || !handle || (handle.fd >= 0 && handle.fd <= 2)) return undefined;
    this.countBytes();
    if (socket.peer)
      return (socket === this && this.inTransitTo(socket.peer)) || this.toProgram(socket, handle);
    if (!socket.ends && ownerOf<NodeSocket>(handle)?.connecting) {
      return this.known('a new connection');
    }
    return this.isInherited || this.isUnderTls ? undefined : this.toOtherProcess(socket, handle);
  }

  otherClock(): string | undefined {
    const handle = this.handle.deref();
    const isTimed = handle && isReceivingAgainstTime(ownerOf(handle));
    return isTimed ? "an HTTP server's requestTimeout" : undefined;
  }

  /** `socket` is its bottom layer, and `handle` is that of `socket`. */
  private toOtherProcess(
    socket: SocketNote,
    handle: SocketHandle,
  ): KnownWork | GuessedWork | undefined {
    const top = this.handle.deref() ?? handle;
    const owner = ownerOf<ProtocolSocket>(top);
    if (!owner) return undefined;
    const isRefed = !!handle.hasRef?.();
    const work = { ...this.known(socket.name()), canPush: isRefed, hasOwnClock: !socket.leadsHere };
    const cannotRead = !this.hasOutput && (top.reading === false || owner.readableEnded);
    const exchange = cannotRead && !handle.writeQueueSize ? 'over' : exchangeOn(owner, isRefed);
    if (exchange === 'awaitingReply') return work;

    let expecting: GuessedWork['expecting'] =
      exchange === 'over' ? 'nothing' : this.traffic.expecting();
    // To unref a stream is to say that it is not to be waited for.
    if (expecting === 'more' && !isRefed) expecting = 'nothing';
    return { ...work, kind: 'guessed', expecting, canPush: isRefed || expecting === 'reply' };
  }

  /** An HTTP request to a server in this process. `handle` is that of `socket`, its bottom layer. */
  private toProgram(socket: SocketNote, handle: SocketHandle): GuessedWork | undefined {
    const owner = this.isUnderTls
      ? undefined
      : ownerOf<ProtocolSocket>(this.handle.deref() ?? handle);
    if (!owner || owner.secureConnecting) return undefined;
    if (exchangeOn(owner, !!handle.hasRef?.()) !== 'awaitingReply') return undefined;
    const name = `a request to ${socket.ends?.remote ?? 'this process'} that has no reply`;
    return { ...this.known(name), kind: 'guessed', expecting: 'program', canPush: false };
  }

  private inTransitTo(peer: SocketNote): KnownWork | undefined {
    if (this.isInherited || peer.isClosed() || peer.handle.deref()?.reading === false)
      return undefined;
    peer.countBytes();
    const isInTransit = this.traffic.bytesWritten > peer.traffic.bytesRead;
    return isInTransit ? this.known(this.name()) : undefined;
  }

  private known(name: string): KnownWork {
    const silentFor = this.traffic.silence.length();
    return { kind: 'known', name, silentFor, canPush: true, hasOwnClock: false };
  }

  private name(): string {
    return this.ends?.remote ? `a socket to ${this.ends.remote}` : 'a pipe to another process';
  }

  private countBytes(): void {
    const handle = this.handle.deref();
    if (!handle) return;
    const { traffic, input } = this;
    const { bytesRead, bytesWritten } = traffic;
    traffic.count(handle);
    if (traffic.bytesWritten !== bytesWritten) this.isInherited = false;
    if (!input || traffic.bytesRead === bytesRead) return;
    input.countBytes();
    if (input.traffic.expecting() === 'reply') input.traffic.forget();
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

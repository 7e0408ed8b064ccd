// What is to be expected of a socket or a pipe.
import { ignore, type Cancel } from '../../core';
import { OwnWeakMap, OwnWeakRef } from '../../node/realm';
import { publicObjectOf } from '../../node/symbol-field';
import { isClosed } from '../resources/requests';
import { Silence } from '../resources/silence';
import type { GuessedWork, KnownWork, Note } from '../resources/work';
import { exchangeOn, isReceivingAgainstTime, type ProtocolSocket } from './protocols';
import { endsOf, isStandardStream } from './socket-handles';
import type { Address, Ends, NodeSocket, SocketHandle } from './socket-handles';
import { Traffic } from './traffic';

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

/** A request to connect. Nothing else remembers the path of a Unix socket. */
export function noteConnect(request: Address, socket: SocketNote, onConnected: () => void): Note {
  const held = new OwnWeakRef(request);
  let hasCalledBack = false;
  return {
    onCallback() {
      hasCalledBack = true;
      socket.onConnected(held.deref()?.address);
      onConnected();
    },
    isOver: () => hasCalledBack || !held.deref(),
    read: () => undefined,
  };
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
  leadsHere = false;
  /** Set once its peer has been seen to have closed, or to have ended its writing. */
  private sinceEnd?: Silence;

  constructor(handle: SocketHandle) {
    this.handle = new OwnWeakRef(handle);
  }

  pairWith(peer: SocketNote): void {
    this.peer = peer;
    peer.peer = this;
  }

  leadsElsewhere(): boolean {
    return !!this.ends && !this.peer && !this.leadsHere;
  }

  /** Says that the test file has taken it over. What has gone before needs no reply. */
  adopt(): void {
    this.countBytes();
    this.traffic.forget();
  }

  /** A TLS stream gets its socket only after it has been made. */
  markSocketUnderTls(): void {
    const parent = this.parent();
    if (parent) parent.isUnderTls = true;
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
    if (!socket || !handle || isStandardStream(handle)) return undefined;
    this.countBytes();
    if (socket.peer) {
      const inTransit =
        socket === this &&
        (this.bytesInTransitTo(socket.peer) ?? this.endInTransitFrom(socket.peer));
      return inTransit || this.toProgram(socket, handle);
    }
    if (!socket.ends && publicObjectOf<NodeSocket>(handle)?.connecting) {
      return this.known('a new connection');
    }
    return this.isUnderTls ? undefined : this.toOtherProcess(socket, handle);
  }

  otherClock(): string | undefined {
    const handle = this.handle.deref();
    const isTimed = handle && isReceivingAgainstTime(publicObjectOf(handle));
    return isTimed ? "an HTTP server's requestTimeout" : undefined;
  }

  /** `socket` is its bottom layer, and `handle` is that of `socket`. */
  private toOtherProcess(
    socket: SocketNote,
    handle: SocketHandle,
  ): KnownWork | GuessedWork | undefined {
    const top = this.handle.deref() ?? handle;
    const owner = publicObjectOf<ProtocolSocket>(top);
    if (!owner) return undefined;
    const isRefed = !!handle.hasRef?.();
    if (owner.writableFinished && this.isReadingToEnd()) this.traffic.onEnd();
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
      : publicObjectOf<ProtocolSocket>(this.handle.deref() ?? handle);
    if (!owner || owner.secureConnecting) return undefined;
    if (exchangeOn(owner, !!handle.hasRef?.()) !== 'awaitingReply') return undefined;
    const name = `a request to ${socket.ends?.remote ?? 'this process'} that has no reply`;
    return { ...this.known(name), kind: 'guessed', expecting: 'program', canPush: false };
  }

  /**
   * Linux tells of it at once. macOS passes it through a thread of the kernel's, and on Windows libuv
   * closes a pipe 50 ms after its `end()`. It is a guess, as a child may hold that end open.
   */
  private endInTransitFrom(peer: SocketNote): GuessedWork | undefined {
    const isExpected = (peer.isClosed() || peer.hasEndedWriting()) && this.isReadingToEnd();
    if (!isExpected) return undefined;
    this.sinceEnd ??= new Silence();
    const silentFor = this.sinceEnd.length();
    return {
      ...this.known(this.name()),
      kind: 'guessed',
      expecting: 'more',
      silentFor,
      canPush: false,
    };
  }

  private hasEndedWriting(): boolean {
    const socket = this.publicSocket();
    return !!(socket?.writableFinished || socket?.destroyed);
  }

  private isReadingToEnd(): boolean {
    const socket = this.publicSocket();
    const isReading = !!socket?._handle?.reading && !socket._readableState?.ended;
    return isReading && !socket?.destroyed;
  }

  /** Under TLS, that is the TLS socket. */
  publicSocket(): NodeSocket | undefined {
    const handle = this.handle.deref();
    return handle && publicObjectOf<NodeSocket>(handle);
  }

  private bytesInTransitTo(peer: SocketNote): KnownWork | undefined {
    if (peer.isClosed() || peer.handle.deref()?.reading === false) return undefined;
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
    const { bytesRead } = traffic;
    traffic.count(handle);
    if (!input || traffic.bytesRead === bytesRead) return;
    input.countBytes();
    if (input.traffic.expecting() === 'reply') input.traffic.forget();
  }

  isClosed(): boolean {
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

  findEnds(): Ends | undefined {
    const handle = this.handle.deref();
    if (handle && !handle._parent) this.ends ??= endsOf(handle, this.path);
    return this.ends;
  }
}

// The one place that knows the inside of Node's sockets and pipes.
import { nodeGlobal } from './modules';
import { isClosed } from './request-work';
import type { Work } from './work';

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
  /** The socket under a TLS stream. */
  _parent?: SocketHandle;
  getsockname?(out: Address): number;
  getpeername?(out: Address): number;
}

interface NodeSocket {
  _handle?: SocketHandle;
  readyState?: string;
  server?: { _pipeName?: string };
}

function format({ address, port }: Address): string | undefined {
  return port === undefined ? address : `${address?.replace('::ffff:', '')}:${port}`;
}

/** The handles of the sockets that are open at this moment. */
export function openSockets(): SocketHandle[] {
  const internals = nodeGlobal.process as { _getActiveHandles?: () => NodeSocket[] };
  return (internals._getActiveHandles?.() ?? []).flatMap(({ _handle, readyState }) =>
    readyState && _handle ? [_handle._parent ?? _handle] : [],
  );
}

/**
 * One end of a connection. Its byte counts tell whether it is waiting for the other. A TLS stream
 * is one as well as its socket, on which a session ticket would pass for a reply.
 */
export class SocketWork implements Work {
  readonly kind = 'socket';
  aliveAt?: number;
  /** The request to connect, if this end made one. */
  target?: Address;
  isConnecting = false;
  private peer?: SocketWork;
  private ends?: { local?: string; remote?: string };
  private read: number;
  private written: number;
  private writtenAtLastRead: number;

  /** A socket that `isInherited` may be an earlier test file's, so it counts only once it writes. */
  constructor(
    private readonly handle: SocketHandle,
    private readonly all: () => SocketWork[],
    private isInherited = false,
  ) {
    // A new handle is not yet ready to be read.
    this.read = isInherited ? handle.bytesRead : 0;
    this.writtenAtLastRead = this.written = isInherited ? handle.bytesWritten : 0;
  }

  /** Called before a read is handled, so whatever was written so far came first. */
  onCallback(): void {
    const { bytesRead, bytesWritten } = this.handle;
    if (bytesRead !== this.read) this.writtenAtLastRead = bytesWritten;
    if (bytesRead !== this.read || bytesWritten !== this.written) this.aliveAt = undefined;
    if (bytesWritten !== this.written) this.isInherited = false;
    [this.read, this.written] = [bytesRead, bytesWritten];
  }

  name(): string {
    const { remote } = this.addresses();
    return remote ? `a socket to ${remote}` : 'a pipe to another process';
  }

  state(): ReturnType<Work['state']> {
    const { handle } = this;
    // The standard streams get no replies.
    if (isClosed(handle._parent ?? handle) || (handle.fd >= 0 && handle.fd <= 2)) return 'over';
    this.onCallback();
    if (this.isConnecting) return 'owed';
    if (this.isInherited) return 'idle';
    const peer = this.findPeer()?.handle;
    if (peer)
      return !isClosed(peer._parent ?? peer) && this.written > peer.bytesRead ? 'owed' : 'idle';
    if (this.written > this.writtenAtLastRead) return 'owed';
    return handle.hasRef?.() ? 'listening' : 'idle';
  }

  /** The other end, if it is in this process. */
  private findPeer(): SocketWork | undefined {
    const { local, remote } = this.addresses();
    if (this.peer || !(local ?? remote)) return this.peer;
    this.peer = this.all().find(
      (other) =>
        !other.peer &&
        !other.handle._parent === !this.handle._parent &&
        other.addresses().local === remote &&
        other.addresses().remote === local,
    );
    if (this.peer) this.peer.peer = this;
    return this.peer;
  }

  private addresses(): { local?: string; remote?: string } {
    if (this.ends) return this.ends;
    const { handle } = this;
    const [local, remote] = [{}, {}];
    if (handle.getpeername?.(remote) === 0 && handle.getsockname?.(local) === 0) {
      return (this.ends = { local: format(local), remote: format(remote) });
    }
    // A Unix socket has only its server's path.
    const key = Object.getOwnPropertySymbols(handle).find((k) => k.description === 'owner_symbol');
    const owner = key && (Reflect.get(handle, key) as NodeSocket | undefined);
    return { local: owner?.server?._pipeName, remote: this.target && format(this.target) };
  }
}

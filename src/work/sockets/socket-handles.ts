// What Node keeps of a socket or a pipe, and the addresses of its two ends.
import { nodeGlobal } from '../../node/modules';
import { without } from '../../node/realm';
import { publicObjectOf } from '../../node/symbol-field';

export interface Address {
  address?: string;
  port?: number;
}

export interface SocketHandle {
  bytesRead: number;
  bytesWritten: number;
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
  _readableState?: { ended?: boolean };
  connecting?: boolean;
  /** Set on a server. */
  listening?: boolean;
  readyState?: string;
  server?: { _pipeName?: string; listening?: boolean; listenerCount?(event: string): number };
  localAddress?: string;
  localPort?: number;
  remoteAddress?: string;
  remotePort?: number;
  destroyed?: boolean;
  writableFinished?: boolean;
  /** Set on a standard stream. */
  fd?: number;
}

/** The two ends of a connection. A Unix socket has only its server's path, on one side. */
export interface Ends {
  readonly local?: string;
  readonly remote?: string;
  /** Unset for a Unix socket. */
  readonly remotePort?: number;
  readonly isLoopback?: boolean;
}

/** Whether it is a socket or TLS, and not a stream written in JavaScript. */
export function isNative(handle: SocketHandle | undefined): handle is SocketHandle {
  return !!(handle?._parent ?? handle?.hasRef);
}

/** Its handle's descriptor would not tell: libuv reopens a terminal, and Windows has none. */
export function isStandardStream(handle: SocketHandle): boolean {
  return (publicObjectOf<NodeSocket>(handle)?.fd ?? Infinity) <= 2;
}

/** The handles of the sockets and servers that keep Node alive at this moment. */
export function openHandles(): { sockets: SocketHandle[]; servers: SocketHandle[] } {
  const internals = nodeGlobal.process as { _getActiveHandles?: () => NodeSocket[] } | undefined;
  const open = internals?._getActiveHandles?.() ?? [];
  const handlesOf = (owners: NodeSocket[]): SocketHandle[] =>
    owners.flatMap(({ _handle }) => _handle ?? []);
  return {
    sockets: handlesOf(open.filter(({ readyState }) => readyState)),
    servers: handlesOf(open.filter(({ listening }) => listening)),
  };
}

/** Unset until it has connected. `path` is the one to which a Unix socket has. Runs in the hook. */
export function endsOf(handle: SocketHandle, path: string | undefined): Ends | undefined {
  const local: Address = {};
  const remote: Address = {};
  if (handle.getpeername?.(remote) === 0 && handle.getsockname?.(local) === 0) {
    const isLoopback = hostOf(local) === hostOf(remote);
    return { local: format(local), remote: format(remote), remotePort: remote.port, isLoopback };
  }
  const listenedOn = publicObjectOf<NodeSocket>(handle)?.server?._pipeName;
  return (listenedOn ?? path) ? { local: listenedOn, remote: path } : undefined;
}

function hostOf({ address = '' }: Address): string {
  return without(address, '::ffff:');
}

function format(end: Address): string {
  return `${hostOf(end)}:${end.port}`;
}

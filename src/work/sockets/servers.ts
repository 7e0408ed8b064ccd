import { OwnWeakRef } from '../../node/realm';
import { publicObjectOf } from '../../node/symbol-field';
import { isClosed } from '../resources/requests';
import type { Address, Ends, NodeSocket, SocketHandle } from './socket-handles';

/** A server of the test file's. It is no work, but a connection to it leads to no other process. */
export class ServerNote {
  private readonly handle: WeakRef<SocketHandle>;

  constructor(handle: SocketHandle) {
    this.handle = new OwnWeakRef(handle);
  }

  isOver(): boolean {
    return isClosed(this.handle.deref());
  }

  /** It may take Node several turns to accept a connection that the kernel has made. */
  listensFor({ remote, remotePort, isLoopback }: Ends): boolean {
    const handle = this.handle.deref();
    if (!handle?.getsockname)
      return !!handle && publicObjectOf<{ _pipeName?: string }>(handle)?._pipeName === remote;
    const address: Address = {};
    handle.getsockname(address);
    return !!isLoopback && address.port === remotePort;
  }
}

/** A server whose `close()` somebody is waiting for. */
export interface ClosingServer {
  readonly address: string;
  /** The address of each client that keeps it open. That of a Unix socket is empty. */
  readonly clients: string[];
}

export function closingServersOf(sockets: readonly NodeSocket[]): ClosingServer[] {
  const servers = new Map<object, ClosingServer>();
  // Under TLS, two handles have the same socket.
  for (const socket of new Set(sockets)) {
    const { server, localAddress, localPort, remoteAddress, remotePort } = socket;
    if (!server || server.listening || !server.listenerCount?.('close') || socket.destroyed)
      continue;
    const address = server._pipeName ?? `${localAddress}:${localPort}`;
    const { clients = [] } = servers.get(server) ?? {};
    clients.push(remotePort ? `${remoteAddress}:${remotePort}` : '');
    servers.set(server, { address, clients });
  }
  return [...servers.values()];
}

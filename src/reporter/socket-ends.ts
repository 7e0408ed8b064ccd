// Notes each socket, and pairs the two ends of a connection within this process. That has to be done
// as it opens, since a socket that is closed forgets its address. All of it runs in the hook.
import { OwnMap, OwnSet, OwnWeakRef } from '../host/hook/realm';
import { isClosed } from '../host/pending/requests';
import type { NodeSocket, SocketHandle } from '../host/pending/sockets';
import { ownerOf } from '../host/symbol-field';

export interface End {
  readonly handle: WeakRef<SocketHandle>;
  /** The other end, if that is in this process. */
  peer?: End;
  /** Tells a Unix socket from a pipe to a child, and from a standard stream. */
  isUnixClient?: boolean;
}

interface UnixConnect {
  readonly request: WeakRef<{ address?: string }>;
  readonly end: End;
}

export class SocketEnds {
  /** By async id, as are `servers` and `unixConnects`. */
  readonly ends = new OwnMap<number, End>();
  readonly tlsStreams = new OwnSet<WeakRef<SocketHandle>>();
  private readonly servers = new OwnMap<number, WeakRef<object>>();
  private readonly unixConnects = new OwnMap<number, UnixConnect>();
  /** The TCP sockets whose ports have yet to be read. */
  private readonly withoutPorts = new OwnSet<End>();
  /** Those whose peer has yet to show, by their address and from the oldest. */
  private readonly unpaired = new OwnMap<string, Set<End>>();
  private newest?: End;

  onStart(resource: object, type: string, asyncId: number, triggerId: number): void {
    switch (type) {
      case 'TCPSERVERWRAP':
      case 'PIPESERVERWRAP':
        this.servers.set(asyncId, new OwnWeakRef(resource));
        return;
      case 'PIPECONNECTWRAP':
        return this.noteUnixConnect(resource, asyncId, this.ends.get(triggerId));
      case 'TCPWRAP':
      case 'PIPEWRAP':
      case 'TLSWRAP':
        // An HTTP agent announces a socket anew, in a wrapper, each time it reuses it.
        if (!('handle' in resource)) this.noteSocket(resource as SocketHandle, type, asyncId);
    }
  }

  onCallback(asyncId: number): void {
    const server = this.servers.get(asyncId)?.deref();
    if (server) this.onAccept(server);
    const connect = this.unixConnects.get(asyncId);
    if (!connect) return;
    this.unixConnects.delete(asyncId);
    const path = connect.request.deref()?.address;
    this.pair(connect.end, `to ${path}`, `at ${path}`);
  }

  private noteSocket(resource: SocketHandle, type: string, asyncId: number): void {
    const handle = new OwnWeakRef(resource);
    if (type === 'TLSWRAP') {
      this.tlsStreams.add(handle);
      return;
    }
    this.newest = { handle };
    this.ends.set(asyncId, this.newest);
    if (type === 'TCPWRAP') this.withoutPorts.add(this.newest);
  }

  private noteUnixConnect(request: object, asyncId: number, end: End | undefined): void {
    if (!end) return;
    end.isUnixClient = true;
    this.unixConnects.set(asyncId, { request: new OwnWeakRef(request), end });
  }

  /** Node makes the handle of an accepted socket right before it calls the server back. */
  private onAccept(server: object): void {
    const path = ownerOf<NodeSocket['server']>(server)?._pipeName;
    if (path && this.newest) this.pair(this.newest, `at ${path}`, `to ${path}`);
    this.newest = undefined;
    this.withoutPorts.forEach((end) => this.readPorts(end));
  }

  private readPorts(end: End): void {
    const handle = end.handle.deref();
    const local: { port?: number } = {};
    const remote: { port?: number } = {};
    const isConnected = handle?.getpeername?.(remote) === 0 && handle.getsockname?.(local) === 0;
    if (isConnected) this.pair(end, `${local.port} ${remote.port}`, `${remote.port} ${local.port}`);
    if (isConnected || isClosed(handle)) this.withoutPorts.delete(end);
  }

  /** Unix sockets have only their server's path to go by, so they pair up in order of age. */
  private pair(end: End, address: string, addressOfPeer: string): void {
    const candidates = this.unpaired.get(addressOfPeer);
    const peer = candidates?.values().next().value;
    if (peer) {
      candidates?.delete(peer);
      end.peer = peer;
      peer.peer = end;
    } else {
      this.unpaired.set(address, (this.unpaired.get(address) ?? new OwnSet<End>()).add(end));
    }
  }
}

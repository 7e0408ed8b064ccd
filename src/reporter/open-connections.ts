// Which connections would keep Node alive. Once either end is closing, the other will follow, though
// only after the file has ended.
import { isBeingLetGo, type ProtocolSocket } from '../host/pending/protocols';
import { isClosed } from '../host/pending/requests';
import type { NodeSocket, SocketHandle } from '../host/pending/sockets';
import { ownerOf } from '../host/symbol-field';
import type { OpenHandle } from './open-handles';
import type { End, SocketEnds } from './socket-ends';

type Socket = ProtocolSocket & NodeSocket;

/** One for each connection: its client, unless that is unref'd or in another process. */
export function openConnections({ ends, tlsStreams }: SocketEnds): OpenHandle[] {
  const streams = [...tlsStreams].flatMap((held) => held.deref() ?? []);
  const tlsOver = new Map(streams.map((stream) => [stream._parent, stream]));
  // A socket that was upgraded to TLS is closed through its TLS stream, and does not show it.
  const isOpen = (handle: SocketHandle | undefined): boolean => {
    const socket = handle && !isClosed(handle) && ownerOf<Socket>(handle);
    if (!socket || isBeingLetGo(socket)) return false;
    return !tlsOver.has(handle) || isOpen(tlsOver.get(handle));
  };
  return [...ends.values()]
    .filter((end) => isRefed(end) && isOpen(end.handle.deref()))
    .filter(({ peer }) => !peer || isOpen(peer.handle.deref()))
    .flatMap((end) => describe(end) ?? []);
}

function isRefed(end: End | undefined): boolean {
  return !!end?.handle.deref()?.hasRef?.();
}

function describe({ handle: held, peer, isUnixClient }: End): OpenHandle | undefined {
  const handle = held.deref();
  const socket = handle && ownerOf<Socket>(handle);
  if (!socket) return undefined;
  if (socket.server) {
    const name = 'a connection that a server has accepted';
    return isRefed(peer) ? undefined : { name, origins: [socket.server] };
  }
  const origins = [handle];
  if (isUnixClient) return { name: 'a Unix socket', origins };
  if (socket.connecting && socket.localPort) return { name: 'a new connection', origins };
  const { remoteAddress, remotePort } = socket;
  return remotePort ? { name: `a socket to ${remoteAddress}:${remotePort}`, origins } : undefined;
}

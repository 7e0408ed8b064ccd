// Finds the sockets of the test file that are each other's ends.
import { Notes } from '../../node/hook/notes';
import { ownArray, OwnWeakSet } from '../../node/realm';
import type { ServerNote } from './servers';
import type { SocketNote } from './sockets';

/** Those that have the same two addresses. Unix sockets do, and pair up in order of age. */
class Unpaired {
  sockets = ownArray<SocketNote>([]);

  isOver(): boolean {
    this.sockets = this.sockets.filter((socket) => !socket.isClosed());
    return this.sockets.length === 0;
  }
}

export class Connections {
  readonly servers = new Notes<ServerNote>();
  private readonly unpaired = new Notes<Unpaired, string>();
  private readonly offered = new OwnWeakSet<SocketNote>();

  /** Does nothing until the socket has connected. Also runs in the hook, as it may soon be closed. */
  offer(socket: SocketNote): void {
    const ends = this.offered.has(socket) ? undefined : socket.findEnds();
    if (!ends) return;
    this.offered.add(socket);
    const others = this.unpaired.get(`${ends.remote} ${ends.local}`);
    const peer = others && !others.isOver() && others.sockets.shift();
    if (peer) return socket.pairWith(peer);

    socket.leadsHere =
      !!ends.remote && this.servers.open().some((server) => server.listensFor(ends));
    const key = `${ends.local} ${ends.remote}`;
    const alike = this.unpaired.get(key) ?? new Unpaired();
    alike.sockets.push(socket);
    this.unpaired.set(key, alike);
  }
}

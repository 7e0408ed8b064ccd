import { OwnWeakRef } from '../hook/realm';
import { ownerOf } from '../symbol-field';
import { isClosed } from './requests';
import type { Ends, SocketHandle } from './sockets';
import type { Note } from './work';

/** A server of this process. It is no work, but a connection to it leads to no other process. */
export class ServerNote implements Note {
  private readonly handle: WeakRef<SocketHandle>;

  constructor(handle: SocketHandle) {
    this.handle = new OwnWeakRef(handle);
  }

  isOver(): boolean {
    return isClosed(this.handle.deref());
  }

  read(): undefined {
    return undefined;
  }

  /** It may take Node several turns to accept a connection that the kernel has made. */
  listensFor({ local, remote }: Ends): boolean {
    const handle = this.handle.deref();
    if (!handle?.getsockname)
      return !!handle && ownerOf<{ _pipeName?: string }>(handle)?._pipeName === remote;
    const address: { port?: number } = {};
    handle.getsockname(address);
    return remote === local?.replace(/\d+$/, String(address.port));
  }
}

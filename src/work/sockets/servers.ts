import { OwnWeakRef } from '../../node/realm';
import { publicObjectOf } from '../../node/symbol-field';
import { isClosed } from '../resources/requests';
import type { Address, Ends, SocketHandle } from './socket-handles';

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

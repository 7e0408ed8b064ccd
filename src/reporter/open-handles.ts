// Which of Node's handles would keep it alive. One that is being closed still says so itself, and the
// file ends before it has gone, so its owner is asked.
import { OwnMap, OwnWeakRef } from '../host/hook/realm';
import { ownerOf } from '../host/symbol-field';

interface Handle {
  hasRef?(): boolean;
  getsockname?(address: { port?: number }): unknown;
}

/** A server, a socket, a child or a watcher. */
interface Owner {
  _handle?: unknown;
  listening?: boolean;
  destroyed?: boolean;
  writableEnded?: boolean;
  /** Of a socket that a server has accepted. */
  server?: unknown;
  localPort?: number;
  remoteAddress?: string;
  remotePort?: number;
  killed?: boolean;
  spawnfile?: string;
}

interface Noted {
  readonly handle: WeakRef<Handle>;
  readonly type: string;
  /** A pipe that has not connected is a child's or a standard stream. */
  hasConnected?: boolean;
}

export interface OpenHandle {
  readonly handle: object;
  readonly owner: object;
  readonly name: string;
}

const NAMES = new OwnMap<string, (owner: Owner) => string | false | undefined>([
  ['TCPSERVERWRAP', ({ listening }) => listening && 'a server'],
  ['PIPESERVERWRAP', ({ listening }) => listening && 'a server'],
  ['TCPWRAP', (socket) => isOpenClient(socket) && `a socket${peerOf(socket)}`],
  ['PIPEWRAP', (socket) => isOpenClient(socket) && 'a Unix socket'],
  [
    'PROCESSWRAP',
    ({ _handle, killed, spawnfile }) => !!_handle && !killed && `a child process, ${spawnfile}`,
  ],
  ['UDPWRAP', (socket) => isBound(socket) && 'a UDP socket'],
  ['FSEVENTWRAP', ({ _handle }) => !!_handle && 'a file watcher'],
  ['STATWATCHER', ({ _handle }) => !!_handle && 'a file watcher'],
]);

function isOpenClient({ destroyed, writableEnded, server }: Owner): boolean {
  return !destroyed && !writableEnded && !server;
}

function peerOf({ remoteAddress, remotePort }: Owner): string {
  return remotePort ? ` to ${remoteAddress}:${remotePort}` : '';
}

function isBound(socket: object): boolean {
  try {
    return !!(socket as { address(): unknown }).address();
  } catch {
    return false;
  }
}

export class OpenHandles {
  private readonly noted = new OwnMap<number, Noted>();
  /** Those on which a server of this file has accepted a connection. */
  private readonly servedPorts = new OwnMap<number | undefined, true>();

  /** Runs in the hook. Says whether it is a handle that may be left open. */
  note(resource: Handle, type: string, asyncId: number, triggerId: number): boolean {
    const trigger = type === 'PIPECONNECTWRAP' && this.noted.get(triggerId);
    if (trigger) trigger.hasConnected = true;
    // An HTTP agent announces a socket anew, in a wrapper, each time it reuses it.
    if (!NAMES.has(type) || !resource.hasRef) return false;
    this.noted.set(asyncId, { handle: new OwnWeakRef(resource), type });
    return true;
  }

  onCallback(asyncId: number): void {
    const noted = this.noted.get(asyncId);
    if (noted?.type !== 'TCPSERVERWRAP') return;
    const address: { port?: number } = {};
    noted.handle.deref()?.getsockname?.(address);
    if (address.port) this.servedPorts.set(address.port, true);
  }

  open(): OpenHandle[] {
    const alive = [...this.noted.values()].flatMap(({ handle: held, type, hasConnected }) => {
      const handle = held.deref();
      const owner = handle && ownerOf<Owner>(handle);
      const counts = handle?.hasRef?.() && owner && (type !== 'PIPEWRAP' || hasConnected);
      return counts ? [{ handle, owner, type }] : [];
    });
    const served = alive.filter(
      ({ owner }) => owner.server && !owner.destroyed && !owner.writableEnded,
    );
    const hasLostItsPeer = ({ localPort, remotePort }: Owner): boolean =>
      this.servedPorts.has(remotePort) &&
      !served.some(({ owner }) => owner.remotePort === localPort);
    return alive.flatMap(({ handle, owner, type }) => {
      const name = NAMES.get(type)?.(owner);
      return name && !hasLostItsPeer(owner) ? [{ handle, owner, name }] : [];
    });
  }
}

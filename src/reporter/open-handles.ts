// Which of Node's handles keep it alive. That one is ref'd is not enough, so its owner is asked too.
import type { WallMs } from '../core';
import { OwnMap, OwnSet, OwnWeakRef } from '../node/realm';
import { publicObjectOf, symbolField } from '../node/symbol-field';
import { WORKER } from '../work/resources/children';
import { isClosed } from '../work/resources/requests';

interface Handle {
  hasRef?(): boolean;
  getAsyncId?(): number;
  /** Of a file watcher. */
  initialized?: boolean;
}

/** A server, a socket, a child or a watcher. */
interface Owner {
  _handle?: Handle | null;
  listening?: boolean;
  destroyed?: boolean;
  writableEnded?: boolean;
  _readableState?: { ended?: boolean };
  /** Of a socket that a server has accepted. */
  server?: object | null;
  localPort?: number;
  remoteAddress?: string;
  remotePort?: number;
  killed?: boolean;
  spawnfile?: string;
  stdout?: Owner | null;
  stderr?: Owner | null;
}

/** JSON has no `Infinity`. */
export const FOR_EVER = Number.MAX_SAFE_INTEGER;

/** Something that keeps Node alive. */
export interface Open {
  /** Unset for what is about to end. It is awaited, as it may start something else. */
  readonly name: string | undefined;
  readonly ms: WallMs;
  readonly resource: object;
  /** The objects whose start tells the line better than its own, from the likeliest. */
  readonly starters?: readonly (object | null | undefined)[];
  readonly isRequest?: boolean;
  isOpen(): boolean;
  hasRun?(): boolean;
}

/** Each gives no name for a handle that is ending, or is not in use. */
type Naming = (owner: Owner, hasConnected: boolean) => string | false | undefined;

const NAMES = new OwnMap<string, Naming>([
  ['TCPSERVERWRAP', ({ listening }) => listening && 'a server'],
  ['PIPESERVERWRAP', ({ listening }) => listening && 'a server'],
  ['TCPWRAP', (socket) => nameConnection(socket, !!socket.localPort && `a socket${to(socket)}`)],
  // Any other pipe is a child's, or a standard stream.
  ['PIPEWRAP', (socket, hasConnected) => nameConnection(socket, hasConnected && 'a Unix socket')],
  [
    'PROCESSWRAP',
    ({ _handle, killed, spawnfile }) => !!_handle && !killed && `a child process, ${spawnfile}`,
  ],
  ['UDPWRAP', (socket) => isBound(socket) && 'a UDP socket'],
  ['FSEVENTWRAP', ({ _handle }) => !!_handle && 'a file watcher'],
  ['STATWATCHER', ({ _handle }) => !!_handle && 'a file watcher'],
]);

function nameConnection(socket: Owner, nameAsClient: string | false): string | false {
  if (socket.destroyed || socket.writableEnded || socket._readableState?.ended) return false;
  return socket.server ? 'a connection that a server has accepted' : nameAsClient;
}

function to({ remoteAddress, remotePort }: Owner): string {
  return remotePort ? ` to ${remoteAddress}:${remotePort}` : '';
}

function isBound(socket: object): boolean {
  try {
    return !!(socket as { address(): unknown }).address();
  } catch {
    return false;
  }
}

/** To unref a child leaves its pipes ref'd. */
function isRefed(handle: Handle, owner: Owner): boolean {
  const channel = symbolField<Handle>(owner, 'kChannelHandle');
  const handles = [handle, owner.stdout?._handle, owner.stderr?._handle, channel];
  return handles.some((each) => each?.hasRef?.());
}

interface Noted {
  readonly handle: WeakRef<Handle>;
  readonly naming: Naming;
  hasConnected: boolean;
}

export class OpenHandles {
  /** By async id. */
  private readonly noted = new OwnMap<number, Noted>();
  private readonly workers = new OwnSet<WeakRef<object>>();

  /** Runs in the hook. Says whether it is a handle that may be left open. */
  note(resource: Handle, type: string, asyncId: number, triggerId: number): boolean {
    const trigger = type === 'PIPECONNECTWRAP' && this.noted.get(triggerId);
    if (trigger) trigger.hasConnected = true;
    const naming = NAMES.get(type);
    // An HTTP agent announces a socket anew, in a wrapper, each time it reuses it.
    if (!naming || !resource.hasRef) return false;
    this.noted.set(asyncId, { handle: new OwnWeakRef(resource), naming, hasConnected: false });
    return true;
  }

  noteWorker(worker: object): void {
    this.workers.add(new OwnWeakRef(worker));
  }

  open(): Open[] {
    const handles = [...this.noted.values()].flatMap(ifOpen);
    // A connection within this process is listed once, as its client.
    const clients = new Set(handles.map(({ owner }) => !owner.server && owner.localPort));
    const hasClientHere = ({ server, remotePort }: Owner): boolean =>
      !!server && !!remotePort && clients.has(remotePort);
    const workers = [...this.workers].flatMap(ifRunning);
    return [...handles.filter(({ owner }) => !hasClientHere(owner)), ...workers];
  }
}

function ifOpen({ handle: held, naming, hasConnected }: Noted): (Open & { owner: Owner })[] {
  const handle = held.deref();
  if (!handle || isClosed(handle)) return [];
  // The watcher of `fs.promises.watch` has no public object.
  const owner = publicObjectOf<Owner>(handle) ?? { _handle: handle.initialized ? handle : null };
  const name = (isRefed(handle, owner) && naming(owner, hasConnected)) || undefined;
  const isEnding = owner.destroyed || owner.writableEnded || owner.killed;
  if (!name && !isEnding) return [];
  return [
    {
      name,
      ms: FOR_EVER,
      owner,
      resource: handle,
      starters: [owner.server, owner],
      isOpen: () => true,
    },
  ];
}

function ifRunning(held: WeakRef<object>): Open[] {
  const worker = held.deref();
  const isOpen = (): boolean => !!symbolField<Handle | null>(worker, 'kHandle')?.hasRef?.();
  return worker && isOpen() ? [{ name: WORKER, ms: FOR_EVER, resource: worker, isOpen }] : [];
}

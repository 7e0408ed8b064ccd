// Which servers, children and watchers would keep Node alive. A handle that is being closed still says
// that it would, and the file ends before it has gone, so its owner is asked too.
import { OwnMap, OwnSet, OwnWeakRef } from '../host/hook/realm';
import { ownerOf, symbolField } from '../host/symbol-field';

interface Handle {
  hasRef?(): boolean;
}

/** A server, a child, a UDP socket or a watcher. */
interface Owner {
  _handle?: Handle | null;
  listening?: boolean;
  killed?: boolean;
  spawnfile?: string;
  stdout?: Owner | null;
  stderr?: Owner | null;
}

export interface OpenHandle {
  readonly name: string;
  /** The objects whose start may tell the line, from the likeliest. */
  readonly origins: readonly object[];
}

/** Each gives no name for an owner that has been closed. */
const NAMES = new OwnMap<string, (owner: Owner) => string | false | undefined>([
  ['TCPSERVERWRAP', ({ listening }) => listening && 'a server'],
  ['PIPESERVERWRAP', ({ listening }) => listening && 'a server'],
  [
    'PROCESSWRAP',
    ({ _handle, killed, spawnfile }) => !!_handle && !killed && `a child process, ${spawnfile}`,
  ],
  ['UDPWRAP', (socket) => isBound(socket) && 'a UDP socket'],
  ['FSEVENTWRAP', ({ _handle }) => !!_handle && 'a file watcher'],
  ['STATWATCHER', ({ _handle }) => !!_handle && 'a file watcher'],
]);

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
  return [handle, owner.stdout?._handle, owner.stderr?._handle, channel].some((each) =>
    each?.hasRef?.(),
  );
}

export class OpenHandles {
  private readonly noted = new OwnSet<{ held: WeakRef<Handle>; type: string }>();

  follows(type: string): boolean {
    return NAMES.has(type);
  }

  /** Runs in the hook. */
  onStart(resource: object, type: string): void {
    if (this.follows(type)) this.noted.add({ held: new OwnWeakRef(resource), type });
  }

  open(): OpenHandle[] {
    return [...this.noted].flatMap(({ held, type }) => {
      const handle = held.deref();
      const owner = handle && ownerOf<Owner>(handle);
      const name = owner && isRefed(handle, owner) && NAMES.get(type)?.(owner);
      return name ? [{ name, origins: [owner, handle] }] : [];
    });
  }
}

// Sockets that the test file has not opened. One becomes the file's own once its code writes to it or
// listens to it. Byte counts would not do, as they also go up when a reporter writes.
import { unlessFaulty } from '../../node/faults';
import { ownerOfListeners } from '../../node/hook/code-owner';
import { Notes } from '../../node/hook/notes';
import { ownership } from '../../node/hook/ownership';
import { apply, ownArray, OwnObject, OwnWeakRef } from '../../node/realm';
import { publicObjectOf } from '../../node/symbol-field';
import { isClosed } from '../resources/requests';
import { http2StreamIdsOn } from './protocols';
import type { SocketHandle } from './socket-handles';

const WRITES = ownArray([
  'writev',
  'writeBuffer',
  'writeAsciiString',
  'writeLatin1String',
  'writeUcs2String',
  'writeUtf8String',
]);

type Writers = Record<string, (...args: unknown[]) => unknown>;

interface Watched {
  readonly handle: WeakRef<SocketHandle>;
  isOver(asyncId: number): boolean;
}

export class ForeignSockets {
  private readonly watched = new Notes<Watched>();

  constructor(private readonly onAdopted: (handle: SocketHandle) => void) {}

  /** Runs in the hook. */
  watch(handle: SocketHandle): void {
    const held = new OwnWeakRef(handle);
    const isOver = (id: number): boolean =>
      isClosed(held.deref()) || held.deref()?.getAsyncId() !== id;
    this.watched.set(handle.getAsyncId(), { handle: held, isOver });
    const originals = OwnObject.getPrototypeOf(handle) as Writers;
    WRITES.forEach((name) => {
      (handle as unknown as Writers)[name] = (...args) => {
        unlessFaulty(() => ownership.ownerOfCall() === 'file' && this.adopt(handle));
        return apply(originals[name] as Writers[string], handle, args);
      };
    });
  }

  /** Runs in the hook. */
  ignore(handle: SocketHandle): void {
    this.watched.delete(handle.getAsyncId());
    WRITES.forEach((name) => delete (handle as unknown as Writers)[name]);
  }

  adopt(handle: SocketHandle): void {
    this.ignore(handle);
    this.onAdopted(handle);
  }

  /** Adopts those that the test file uses in a way that is not seen as it happens. */
  adoptThoseInUse(): void {
    for (const handle of this.handles()) if (isInUse(handle)) this.adopt(handle);
  }

  ignoreAll(): void {
    for (const handle of this.handles()) this.ignore(handle);
  }

  private handles(): SocketHandle[] {
    return this.watched.open().flatMap(({ handle }) => handle.deref() ?? []);
  }
}

/** HTTP/2 writes from native code. */
function isInUse(handle: SocketHandle): boolean {
  const streamIds = http2StreamIdsOn(publicObjectOf(handle));
  return (
    ownerOfListeners(handle) === 'file' || streamIds.some((id) => ownership.isStartedByFile(id))
  );
}

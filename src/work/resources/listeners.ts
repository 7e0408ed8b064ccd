// Handles that hear of things on wall time, and don't show when they will.
import { nodeGlobal } from '../../node/modules';
import { OwnWeakRef } from '../../node/realm';
import { isClosed, type Resource } from './requests';
import type { Note } from './work';

/** Linux tells of a change to a file as it is made. On macOS, libuv has the system hold it for 50 ms. */
const isWatchingLate = nodeGlobal.process?.platform !== 'linux';

/** No wait waits for it, but no sleep is skipped beside it. */
class ListenerNote implements Note {
  private readonly handle: WeakRef<Resource>;

  constructor(
    handle: Resource,
    private readonly name: string,
    private readonly countsUnrefd: boolean,
  ) {
    this.handle = new OwnWeakRef(handle);
  }

  isOver(): boolean {
    return isClosed(this.handle.deref());
  }

  read(): undefined {
    return undefined;
  }

  otherClock(): string | undefined {
    return this.countsUnrefd || this.handle.deref()?.hasRef?.() ? this.name : undefined;
  }
}

export function noteListener(handle: Resource, type: string): Note | undefined {
  if (type === 'STATWATCHER') return new ListenerNote(handle, 'fs.watchFile', true);
  if (type === 'UDPWRAP') return new ListenerNote(handle, 'a UDP socket', false);
  const isLateWatcher = type === 'FSEVENTWRAP' && isWatchingLate;
  return isLateWatcher ? new ListenerNote(handle, 'fs.watch', true) : undefined;
}

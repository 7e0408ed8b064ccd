// For how long the process has been blocked: the time between two callbacks in which it was not idle.
import type { WallMs } from '../../core';
import type { Observer } from '../../node/hook/hook';
import { isInPromiseCallback } from '../../node/hook/running';
import { builtin } from '../../node/modules';
import { wallNow } from '../../node/wall-time';

/** Less than this is ordinary work, or the scheduling of a busy machine. */
const LEAST_BLOCK_MS = 150;

const timing = builtin('perf_hooks')?.performance.nodeTiming;

function timeAtWork(): WallMs {
  return wallNow() - (timing?.idleTime ?? 0);
}

export class Blocks implements Observer {
  private total: WallMs = 0;
  private latest = timeAtWork();

  /** In all, up to this moment. */
  blockedFor(): WallMs {
    const time = timeAtWork();
    if (time - this.latest >= LEAST_BLOCK_MS) this.total += time - this.latest;
    this.latest = time;
    return this.total;
  }

  onCallback(): void {
    if (!isInPromiseCallback()) this.blockedFor();
  }
}

// For how long work has been silent.
import type { WallMs } from '../../core';
import { shared } from '../../node/shared';
import { wallNow } from '../../node/wall-time';

const stalls = shared('stalls', () => ({ total: 0 }));

/** In a stall, such as a breakpoint, no work can call back, so none is taken to be silent. */
export function discountStall(ms: WallMs): void {
  stalls.total += ms;
}

function timeWithoutStalls(): WallMs {
  return wallNow() - stalls.total;
}

/** The time since a request, a socket or a child started, or had traffic. */
export class Silence {
  /** Unset while the work is idle, as its next start is seen only when a wait reads it. */
  private since: WallMs | undefined = timeWithoutStalls();

  restart(): void {
    this.since = timeWithoutStalls();
  }

  restartAtNextReading(): void {
    this.since = undefined;
  }

  copy(): Silence {
    const copy = new Silence();
    copy.since = this.since;
    return copy;
  }

  length(): WallMs {
    const time = timeWithoutStalls();
    // Traffic at the end of a stall is noted before that stall is discounted.
    if (this.since === undefined || this.since > time) this.since = time;
    return time - this.since;
  }
}

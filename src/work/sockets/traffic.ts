import type { Cancel } from '../../core';
import { Silence } from '../resources/silence';

/**
 * How long a connection stays pending after a read, for the rest of a reply or for a greeting. On
 * loaded cores, `bench/reply-gaps.mjs` has found gaps of up to 35 ms within a reply.
 */
export const TAIL_MS = 100;

export interface ByteCounts {
  readonly bytesRead: number;
  readonly bytesWritten: number;
}

/** What a connection did last, as told by its byte counts. It knows no protocol. */
export class Traffic implements ByteCounts {
  bytesRead = 0;
  bytesWritten = 0;
  silence = new Silence();
  private writtenAtLastRead = 0;
  /** The time since the first read after the last write. Unset if nothing has been asked. */
  private replyAge?: Silence;
  private hasEnded = false;
  private latest: 'tail' | 'more' | 'nothing' = 'tail';

  /** To be called before a read is handled, so that whatever was written so far came first. */
  count({ bytesRead, bytesWritten }: ByteCounts): void {
    const hasRead = bytesRead !== this.bytesRead;
    if (hasRead || bytesWritten !== this.bytesWritten) this.silence.restart();
    this.bytesRead = bytesRead;
    this.bytesWritten = bytesWritten;
    if (hasRead) this.onRead();
  }

  /** What has been written so far has got its reply, or the start of it. */
  onRead(): void {
    if (this.hasWrittenLast()) this.replyAge = new Silence();
    this.writtenAtLastRead = this.bytesWritten;
    // Parts that follow each other closely are one reply.
    this.latest = (this.replyAge?.length() ?? Infinity) < TAIL_MS ? 'tail' : 'more';
  }

  /** It has ended its writing. The other side's end follows, on Windows' pipes by a timer of 50 ms. */
  onEnd(): void {
    if (this.hasEnded) return;
    this.hasEnded = true;
    if (this.expecting() === 'reply') return;
    this.latest = 'tail';
    this.silence.restart();
  }

  /** Whatever has gone before needs no reply, and has no more parts. */
  forget(): void {
    this.writtenAtLastRead = this.bytesWritten;
    this.latest = 'nothing';
  }

  expecting(): 'reply' | 'tail' | 'more' | 'nothing' {
    return this.hasWrittenLast() ? 'reply' : this.latest;
  }

  /**
   * An attempt that has asked something and then settled has had its whole reply. A tail after each
   * such reply would keep a fake clock from ever jumping. Gives what to call once it has settled.
   */
  beginAttempt(): Cancel {
    const { bytesWritten } = this;
    const wasAwaitingReply = this.hasWrittenLast();
    const silenceBefore = this.latest === 'nothing' ? undefined : this.silence.copy();
    return () => {
      const hasAsked = this.bytesWritten > bytesWritten;
      if (wasAwaitingReply || !hasAsked || this.expecting() !== 'tail') return;
      // The tail of an earlier read runs on.
      if (silenceBefore && silenceBefore.length() < TAIL_MS) this.silence = silenceBefore;
      else this.latest = 'nothing';
    };
  }

  private hasWrittenLast(): boolean {
    return this.bytesWritten > this.writtenAtLastRead;
  }
}

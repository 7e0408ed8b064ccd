// The one place that knows what undici, which is behind `fetch`, says on its diagnostics channels.
import type { Channel } from 'node:diagnostics_channel';
import type { Cancel } from '../../core';
import { unlessFaulty } from '../hook/faults';
import { builtin } from '../modules';
import { sharedByProcess } from '../shared';
import { Silence } from './silence';
import type { GuessedWork } from './work';

/**
 * Kept for the life of the process. When Node 20 collects a channel, it later forgets the name, even
 * if the next test file has taken it since. `fetch` would then publish to a channel of its own.
 */
function channelOf(event: string): Channel | undefined {
  const name = `undici:client:${event}`;
  return sharedByProcess(name, () => builtin('diagnostics_channel')?.channel(name));
}

interface Connecting {
  readonly silence: Silence;
  readonly older: Connecting | undefined;
}

export class FetchConnections {
  /** A stack, so that a connection whose end is never announced ages at the bottom. */
  private newest?: Connecting;

  /** `onSend` gets the socket of each request, which an earlier test file may have left in the pool. */
  watch(onSend: (socket: unknown) => void): Cancel {
    const onHeaders = (message: unknown): void =>
      unlessFaulty(() => onSend((message as { socket?: unknown }).socket));
    const onStart = (): void => {
      this.newest = { silence: new Silence(), older: this.newest };
    };
    const onEnd = (): void => {
      this.newest = this.newest?.older;
    };
    const subscriptions = [
      { channel: channelOf('beforeConnect'), listener: onStart },
      { channel: channelOf('connected'), listener: onEnd },
      { channel: channelOf('connectError'), listener: onEnd },
      { channel: channelOf('sendHeaders'), listener: onHeaders },
    ];
    for (const { channel, listener } of subscriptions) channel?.subscribe(listener);
    return () => {
      for (const { channel, listener } of subscriptions) channel?.unsubscribe(listener);
    };
  }

  /**
   * On its first connection `fetch` compiles WebAssembly, which no hook sees. It is only a guess that
   * this is under way, as a client that is destroyed meanwhile never says so.
   */
  read(): GuessedWork[] {
    if (!this.newest) return [];
    const silentFor = this.newest.silence.length();
    const name = 'a fetch';
    return [
      { kind: 'guessed', expecting: 'more', name, silentFor, canPush: false, hasOwnClock: false },
    ];
  }
}

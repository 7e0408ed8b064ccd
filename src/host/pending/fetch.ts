// On its first connection `fetch` compiles WebAssembly, which no hook sees. But it does say on
// diagnostics channels when it starts to connect, and when it is ready.
import type { Channel } from 'node:diagnostics_channel';
import type { Cancel } from '../../core';
import { Silence } from './silence';
import { builtin } from '../modules';
import { sharedByProcess } from '../shared';
import type { IoWork } from './work';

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

  watch(): Cancel {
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
    ];
    for (const { channel, listener } of subscriptions) channel?.subscribe(listener);
    return () => {
      for (const { channel, listener } of subscriptions) channel?.unsubscribe(listener);
    };
  }

  read(): IoWork[] {
    if (!this.newest) return [];
    const silentFor = this.newest.silence.length();
    return [{ kind: 'request', state: 'owed', name: 'a fetch', silentFor, hasOwnClock: false }];
  }
}

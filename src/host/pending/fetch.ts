// The one place that knows what undici, which is behind `fetch`, says on its diagnostics channels.
import type { Cancel } from '../../core';
import { subscribe } from '../channels';
import { unlessFaulty } from '../hook/faults';
import { Silence } from './silence';
import type { GuessedWork } from './work';

interface Connecting {
  readonly silence: Silence;
  readonly older: Connecting | undefined;
}

export class FetchConnections {
  /** A stack, so that a connection whose end is never announced ages at the bottom. */
  private newest?: Connecting;

  /** `onSend` gets the socket of each request, which an earlier test file may have left in the pool. */
  watch(onSend: (socket: unknown) => void): Cancel {
    const onHeaders = (message: { socket?: unknown }): void =>
      unlessFaulty(() => onSend(message.socket));
    const onStart = (): void => {
      this.newest = { silence: new Silence(), older: this.newest };
    };
    const onEnd = (): void => {
      this.newest = this.newest?.older;
    };
    const stops = [
      subscribe('undici:client:beforeConnect', onStart),
      subscribe('undici:client:connected', onEnd),
      subscribe('undici:client:connectError', onEnd),
      subscribe('undici:client:sendHeaders', onHeaders),
    ];
    return () => stops.forEach((stop) => stop());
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

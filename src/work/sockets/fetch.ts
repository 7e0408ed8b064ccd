// The one place that knows what undici, which is behind `fetch`, says on its diagnostics channels.
import type { Cancel } from '../../core';
import { subscribe } from '../../node/channels';
import { unlessFaulty } from '../../node/faults';
import { ownership } from '../../node/hook/ownership';
import { OwnWeakSet } from '../../node/realm';
import { Silence } from '../resources/silence';
import type { GuessedWork } from '../resources/work';

interface Connecting {
  readonly silence: Silence;
  readonly isOfFile: boolean;
  readonly older: Connecting | undefined;
}

interface Message {
  readonly request: object;
  readonly socket?: unknown;
}

function isCalledByFile(): boolean {
  return unlessFaulty(() => ownership.ownerOfCall() === 'file') ?? true;
}

export class FetchConnections {
  /** A stack, so that a connection whose end is never announced ages at the bottom. */
  private newest?: Connecting;

  /** Requests are sent some promises later, when the stack no longer tells whose they are. */
  private readonly foreignRequests = new OwnWeakSet<object>();

  /** `onSend` gets the socket of each request, which somebody else may have left in the pool. */
  watch(onSend: (socket: unknown, isOfFile: boolean) => void): Cancel {
    const onRequest = ({ request }: Message): void => {
      if (!isCalledByFile()) this.foreignRequests.add(request);
    };
    const onHeaders = ({ request, socket }: Message): void =>
      unlessFaulty(() => onSend(socket, !this.foreignRequests.has(request)));
    const onStart = (): void => {
      this.newest = { silence: new Silence(), isOfFile: isCalledByFile(), older: this.newest };
    };
    const onEnd = (): void => {
      this.newest = this.newest?.older;
    };
    const stops = [
      subscribe('undici:request:create', onRequest),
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
    let connecting = this.newest;
    while (connecting && !connecting.isOfFile) connecting = connecting.older;
    if (!connecting) return [];
    const silentFor = connecting.silence.length();
    const name = 'a fetch';
    return [
      { kind: 'guessed', expecting: 'more', name, silentFor, canPush: false, hasOwnClock: false },
    ];
  }
}

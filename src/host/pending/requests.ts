// The one place that knows Node's requests.
import { collectGarbageSoon } from './collector';
import { Silence, type Chain } from './silence';
import { builtin } from '../modules';
import { apply, isArray, OwnMap, OwnWeakRef } from '../hook/realm';
import { ownerOf } from '../symbol-field';
import type { IoWork, Note } from './work';

type Run = (...args: unknown[]) => unknown;

export interface Resource {
  getAsyncId?(): number;
  hasRef?(): boolean;
  /** A zlib stream's input, while it is in the thread pool. */
  buffer?: unknown;
  /** Starts a crypto job. */
  run?: Run;
}

/** A file request that is this slow is worth a garbage collection, to see if it was ever sent. */
const DOUBT_AFTER_MS = 50;

const NAMES: [type: RegExp, name: string][] = [
  [/^(FSREQ|FILEHANDLECLOSEREQ)/, 'a file request'],
  [/^(GET\w+INFOREQ|QUERY)WRAP$/, 'a DNS request'],
  [/^(?!HTTP)\w+REQUEST$/, 'a crypto request'],
  [/^ZLIB$/, 'a zlib request'],
  [/^HTTP2(PING|SETTINGS)$/, 'an HTTP/2 control frame'],
];

/** Each of Node's own types of resource, with a name if it owes a result. Any other is an addon's. */
const NODE_TYPES = new OwnMap(
  Object.keys(Reflect.get(builtin('async_hooks') ?? {}, 'asyncWrapProviders') ?? {}).map((type) => [
    type,
    NAMES.find(([pattern]) => pattern.test(type))?.[1],
  ]),
);

/** Whether Node has closed and let go of a handle. */
export function isClosed(handle: Pick<Resource, 'getAsyncId'> | undefined): boolean {
  return !handle || handle.getAsyncId?.() === -1;
}

/** Gives `undefined` for a resource from which no result is owed, such as a listener. */
export function noteRequest(resource: Resource, type: string, chain: Chain): Note | undefined {
  // An addon's resource is any object, whose methods are not ours to call.
  if (!NODE_TYPES.has(type)) return new RequestNote(resource, type, chain);
  if (!NODE_TYPES.get(type)) return undefined;
  if (type === 'ZLIB') return new ZlibNote(resource, chain);
  const note = new RequestNote(resource, type, chain);
  if (resource.run) endIfSynchronous(resource, resource.run, note);
  return note;
}

/** A synchronous crypto job never calls back. It differs only in that `run` returns its result. */
function endIfSynchronous(job: Resource, run: Run, note: RequestNote): void {
  job.run = (...args) => {
    const result = apply(run, job, args);
    if (isArray(result)) note.onCallback();
    return result;
  };
}

function owed(type: string, silence: Silence): IoWork {
  const name = NODE_TYPES.get(type) ?? `a ${type.split(/[:.]/)[0]} request`;
  return { kind: 'request', state: 'owed', name, silentFor: silence.length(), hasOwnClock: false };
}

/** Work that calls back once. */
class RequestNote implements Note {
  private readonly request: WeakRef<Resource>;
  private readonly silence = new Silence();
  private hasCalledBack = false;
  private isDoubted = false;

  constructor(
    request: Resource,
    private readonly type: string,
    readonly chain: Chain,
  ) {
    this.request = new OwnWeakRef(request);
  }

  onCallback(): void {
    this.hasCalledBack = true;
  }

  isOver(): boolean {
    if (this.hasCalledBack) return true;
    const request = this.request.deref();
    return NODE_TYPES.has(this.type) ? isClosed(request) : !request;
  }

  read(): IoWork {
    const work = owed(this.type, this.silence);
    if (this.type === 'FSREQCALLBACK' && work.silentFor > DOUBT_AFTER_MS && !this.isDoubted) {
      this.isDoubted = true;
      collectGarbageSoon();
    }
    // An addon's resource may be a listener.
    return NODE_TYPES.has(this.type) ? work : { ...work, doubt: 'mayNeverAnswer' };
  }
}

/** A stream, which calls back for each chunk. */
class ZlibNote implements Note {
  private readonly handle: WeakRef<Resource>;
  private readonly silence = new Silence();

  constructor(
    handle: Resource,
    readonly chain: Chain,
  ) {
    this.handle = new OwnWeakRef(handle);
    this.silence.restartAtNextReading();
  }

  onCallback(): void {
    this.silence.restartAtNextReading();
  }

  isOver(): boolean {
    return isClosed(this.handle.deref());
  }

  read(): IoWork | undefined {
    const handle = this.handle.deref();
    // After an error, Node destroys the stream but leaves the input in place.
    const isBusy = handle?.buffer && !ownerOf<{ destroyed: boolean }>(handle)?.destroyed;
    return isBusy ? owed('ZLIB', this.silence) : undefined;
  }
}

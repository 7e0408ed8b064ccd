// The one place that knows Node's requests.
import type { Transform } from 'node:stream';
import { builtin } from '../../node/modules';
import {
  apply,
  isArray,
  listOf,
  OwnMap,
  OwnObject,
  OwnSet,
  OwnWeakRef,
  upTo,
} from '../../node/realm';
import { publicObjectOf } from '../../node/symbol-field';
import type { Chain } from './chain';
import { collectGarbageSoon } from './collector';
import { Silence } from './silence';
import type { GuessedWork, KnownWork, Note } from './work';

type Run = (...args: unknown[]) => unknown;

export interface Resource {
  getAsyncId?(): number;
  hasRef?(): boolean;
  /** A zlib stream's input, while it is in the thread pool. */
  buffer?: unknown;
  /** Starts a job: of crypto, or from Node 26 on a whole file. */
  run?: Run;
}

/** A file request that is this slow is worth a garbage collection, which takes about as long, to see if it was ever sent. */
const COLLECT_AFTER_MS = 50;

const NAMES: [type: RegExp, name: string][] = [
  [/^(FSREQ|FILEHANDLECLOSEREQ)/, 'a file request'],
  [/^(GET\w+INFOREQ|QUERY)WRAP$/, 'a DNS request'],
  [/^(?!HTTP)\w+REQUEST$/, 'a crypto request'],
  [/^ZLIB$/, 'a zlib request'],
  [/^HTTP2(PING|SETTINGS)$/, 'an HTTP/2 control frame'],
];

/** Handles and streams, and requests for which their socket speaks. */
const NO_REQUEST =
  /^(HTTP|TCP|PIPE|TLS|TTY|UDP|JS|QUIC|DTLS|SIG[NI]|STREAM|SHUTDOWN|WRITE|FSEVENT|STAT|ELD|BLOB)|^(\w+HANDLE|DNSCHANNEL|HEAPSNAPSHOT|LOCKS|MESSAGEPORT|PROCESSWRAP|WORKER|PROMISE|NONE)$/;

/**
 * Node's own types of resource, with a name if it is a request. Any other is an addon's, or new to
 * Node, and is taken for a request: to wait for it in vain is slow, but not wrong.
 */
const NODE_TYPES = new OwnMap(
  Object.keys(Reflect.get(builtin('async_hooks') ?? {}, 'asyncWrapProviders') ?? {}).flatMap(
    (type) => {
      const name = NAMES.find(([pattern]) => pattern.test(type))?.[1];
      return name || NO_REQUEST.test(type) ? [[type, name] as const] : [];
    },
  ),
);

/** Those that Node makes in JavaScript. */
const SCRIPT_TYPES = new OwnSet(['Timeout', 'Immediate', 'TickObject', 'Microtask']);

export function isAddonType(type: string): boolean {
  return !NODE_TYPES.has(type) && !SCRIPT_TYPES.has(type);
}

/** As in "a file request". Unset for what is no request of Node's. */
export function nameOfRequest(type: string): string | undefined {
  return NODE_TYPES.get(type);
}

/** Whether Node has closed and let go of a handle. */
export function isClosed(handle: Pick<Resource, 'getAsyncId'> | undefined): boolean {
  return !handle || handle.getAsyncId?.() === -1;
}

/** Gives `undefined` for a resource that is no request, such as a listener. */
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

function known(type: string, silence: Silence): KnownWork {
  const name = NODE_TYPES.get(type) ?? `a ${upTo(upTo(type, ':'), '.')} request`;
  return { kind: 'known', name, silentFor: silence.length(), canPush: false, hasOwnClock: false };
}

/** Work that calls back once. */
class RequestNote implements Note {
  private readonly request: WeakRef<Resource>;
  private readonly silence = new Silence();
  private hasCalledBack = false;
  private hasCollected = false;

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

  read(): KnownWork | GuessedWork {
    const work = known(this.type, this.silence);
    const expecting = this.guess();
    if (expecting) return { ...work, kind: 'guessed', expecting };
    if (this.type === 'FSREQCALLBACK' && work.silentFor > COLLECT_AFTER_MS && !this.hasCollected) {
      this.hasCollected = true;
      collectGarbageSoon();
    }
    return work;
  }

  /** Gives `undefined` where it is known that the request will call back. */
  private guess(): GuessedWork['expecting'] | undefined {
    // An addon's resource may be a listener.
    if (!NODE_TYPES.has(this.type)) return 'reply';
    // A session that is destroyed drops it.
    if (this.type === 'HTTP2SETTINGS') return 'more';
    return this.type === 'FSREQCALLBACK' && isNativeRead(this.request.deref()) ? 'tail' : undefined;
  }
}

/** Node reads a blob or a web stream in C++, by a plain request that has no callback and is reused. */
function isNativeRead(request: object | undefined): boolean {
  const isPlain = listOf('FSReqCallback', 'Object').includes(request?.constructor.name ?? '');
  return isPlain && !OwnObject.values(request ?? {}).some((field) => typeof field === 'function');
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

  read(): KnownWork | undefined {
    const handle = this.handle.deref();
    const stream = handle?.buffer ? publicObjectOf<Transform>(handle) : undefined;
    // The input stays in place after an error, and while the output waits for a reader.
    if (!stream || stream.destroyed || isWaitingForReader(stream)) return undefined;
    return known('ZLIB', this.silence);
  }
}

/** Node then puts a `_read` of its own on the stream, which carries on with the input. */
function isWaitingForReader(stream: Transform): boolean {
  return stream._read !== (OwnObject.getPrototypeOf(stream) as Transform)._read;
}

// The one place that knows Node's requests and handles, apart from sockets.
import type { Cancel } from '../core';
import { builtin } from './modules';
import { now } from './real-timers';
import type { Work } from './work';

export interface Resource {
  getAsyncId?(): number;
  hasRef?(): boolean;
  /** A zlib stream's input, while it is in the thread pool. */
  buffer?: unknown;
  /** Starts a crypto job. */
  run?(): unknown;
}

/** Node's own types of resource. Any other is an addon's. */
const NODE_TYPES: object = Reflect.get(builtin('async_hooks') ?? {}, 'asyncWrapProviders') ?? {};
const NAMES: [type: RegExp, name: string][] = [
  [/^(FSREQ|FILEHANDLECLOSEREQ)/, 'a file request'],
  [/^(GET\w+INFOREQ|QUERY)WRAP$/, 'a DNS request'],
  [/^(?!HTTP)\w+REQUEST$/, 'a crypto request'],
  [/^ZLIB$/, 'a zlib request'],
  [/^PROCESSWRAP$/, 'a child process'],
  [/^WORKER$/, 'a worker thread'],
];

/** Whether Node has closed and let go of a handle. */
export function isClosed(handle: Pick<Resource, 'getAsyncId'>): boolean {
  return handle.getAsyncId?.() === -1;
}

/** A synchronous crypto job never calls back. It differs only in that `run` returns its result. */
function onSynchronousRun(job: Resource, callback: () => void): void {
  const { run } = job;
  job.run = (...args) => {
    const result = run!.apply(job, args);
    if (Array.isArray(result)) callback();
    return result;
  };
}

/** Gives `undefined` for a resource from which no result is owed, such as a listener. */
export function requestWork(type: string, resource: Resource): Work | undefined {
  const isNodes = type in NODE_TYPES;
  const name = isNodes
    ? NAMES.find(([pattern]) => pattern.test(type))?.[1]
    : `a ${type.split(/[:.]/)[0]} request`;
  if (!name) return undefined;
  // Held weakly, as some never call back.
  const held = new WeakRef(resource);
  const isStream = type === 'ZLIB';
  let isOver = false;
  if (isNodes && resource.run) onSynchronousRun(resource, () => (isOver = true));
  return {
    kind: isNodes && resource.hasRef ? 'child' : 'request',
    aliveAt: isStream ? undefined : now(),
    name: () => name,
    onCallback: () => (isOver = !isStream),
    state() {
      const current = held.deref();
      if (isOver || !current || (isNodes && isClosed(current))) return 'over';
      const isIdle = isStream ? !current.buffer : isNodes && current.hasRef?.() === false;
      return isIdle ? 'idle' : 'owed';
    },
  };
}

/** On its first connection `fetch` compiles WebAssembly, which no hook sees, but it does say so. */
export function watchFetchStartUp(add: (work: Work) => void): Cancel {
  const channels = builtin('diagnostics_channel');
  let connecting = 0;
  const onEnd = (): number => (connecting = Math.max(0, connecting - 1));
  const onStart = (): void => {
    connecting++;
    add({
      kind: 'request',
      name: () => 'a fetch',
      state: () => (connecting > 0 ? 'owed' : 'over'),
    });
  };
  const listeners = Object.entries({
    beforeConnect: onStart,
    connected: onEnd,
    connectError: onEnd,
  });
  for (const [name, listener] of listeners) channels?.subscribe(`undici:client:${name}`, listener);
  return () =>
    listeners.forEach(([name, listener]) =>
      channels?.unsubscribe(`undici:client:${name}`, listener),
    );
}

// Notes who starts each timer and handle, to name those that are left when the test file ends.
import type { Cancel } from '../core';
import { subscribe } from '../node/channels';
import { captureStack, type Frame } from '../node/call-stack';
import { callersOfNode, isDomFrame } from '../node/frames';
import type { Observer } from '../node/hook/hook';
import { OwnWeakMap } from '../node/realm';
import { activity } from '../work/activity';
import { scheduling } from '../node/wall-time';
import { delayOf, isInterval, wasCleared, type NodeTimer } from '../node/node-timer';
import type { Test } from '../jest/guard/circus';
import { duration } from './findings';
import { OpenHandles, type OpenHandle } from './open-handles';
import { placeOfFrames } from './places';

interface Start {
  readonly frames: () => Frame[];
  readonly test: Test | undefined;
}

export interface Leak {
  readonly name: string;
  /** For how many ms it would keep Node alive. */
  readonly ms: number;
  readonly test: Test | undefined;
  readonly place: string | undefined;
  /** False once it has been closed or cleared. A timer that runs after its file was a leak. */
  isLeft(): boolean;
}

/** JSON has no `Infinity`. */
const FOR_EVER = Number.MAX_SAFE_INTEGER;

export class Leaks implements Observer {
  private readonly starts = new OwnWeakMap<object, Start>();
  private readonly handles = new OpenHandles();

  constructor(private readonly runningTest: () => Test | undefined) {}

  /** Given a host, a server makes its handle in a later tick, when its caller is off the stack. */
  followServers(): Cancel {
    return subscribe<{ server: object }>('tracing:net.server.listen:asyncStart', ({ server }) =>
      this.noteStart(server),
    );
  }

  /** The hook would also hear of one whose constructor then throws. */
  followWorkers(): Cancel {
    return subscribe<{ worker: object }>('worker_threads', ({ worker }) => {
      this.handles.noteWorker(worker);
      this.noteStart(worker);
    });
  }

  onStart(resource: object, type: string, asyncId: number, triggerId: number): void {
    if (scheduling.isOwn) return;
    const mayLeak =
      type === 'Timeout'
        ? isLasting(resource as NodeTimer)
        : this.handles.note(resource, type, asyncId, triggerId);
    // A timer that is refreshed after it has run starts anew, but from the same line.
    if (mayLeak && !this.starts.has(resource)) this.noteStart(resource);
  }

  /** What keeps Node alive at this moment. Some of it may be about to close. */
  find(): Leak[] {
    const timers = activity.pendingTimers().filter((timer) => timer.hasRef());
    return [
      ...this.handles.open().flatMap((handle) => this.leakOf(handle, FOR_EVER)),
      ...timers.flatMap((timer) =>
        this.leakOf(asHandle(timer), isInterval(timer) ? FOR_EVER : delayOf(timer)),
      ),
    ];
  }

  private noteStart(resource: object): void {
    this.starts.set(resource, { frames: captureStack(), test: this.runningTest() });
  }

  private leakOf({ name, origins, isOpen }: OpenHandle, ms: number): Leak[] {
    const start = origins.map((origin) => origin && this.starts.get(origin)).find(Boolean);
    if (!start) return [];
    const frames = start.frames();
    const [caller] = callersOfNode(frames);
    // The window ends what it has started when Jest closes it.
    if (caller && isDomFrame(caller)) return [];
    return [{ name, ms, test: start.test, place: placeOfFrames(frames), isLeft: isOpen }];
  }
}

/** A 0 ms timer is about to run. */
function isLasting(timer: NodeTimer): boolean {
  return isInterval(timer) || delayOf(timer) > 1;
}

function asHandle(timer: NodeTimer): OpenHandle {
  return {
    name: `${isInterval(timer) ? 'an interval' : 'a timer'} of ${duration(delayOf(timer))}`,
    origins: [timer],
    isOpen: () => timer.hasRef() && !wasCleared(timer),
  };
}

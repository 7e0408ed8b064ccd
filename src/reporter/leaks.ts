// Notes who starts each timer and handle, to name those that are left when the test file ends.
import type { Cancel } from '../core';
import { captureStack, type Frame } from '../host/hook/call-stack';
import { callersOfNode, isDomFrame } from '../host/hook/frames';
import type { Observer } from '../host/hook/hook';
import { OwnWeakMap } from '../host/hook/realm';
import { builtin } from '../host/modules';
import { activity } from '../host/pending/activity';
import { scheduling } from '../host/real-timers';
import { sharedByProcess } from '../host/shared';
import { delayOf, isInterval, type NodeTimer } from '../host/timers/node-timer';
import type { Test } from '../jest/guard/circus';
import { duration } from './findings';
import { openConnections } from './open-connections';
import { OpenHandles } from './open-handles';
import { placeOfFrames } from './places';
import { SocketEnds } from './socket-ends';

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
}

/** JSON has no `Infinity`. */
const FOR_EVER = Number.MAX_SAFE_INTEGER;

export class Leaks implements Observer {
  private readonly starts = new OwnWeakMap<object, Start>();
  private readonly handles = new OpenHandles();
  private readonly sockets = new SocketEnds();

  constructor(private readonly runningTest: () => Test | undefined) {}

  /** Given a host, a server makes its handle in a later tick, when its caller is off the stack. */
  followServers(): Cancel {
    const name = 'tracing:net.server.listen:asyncStart';
    const channel = sharedByProcess(name, () => builtin('diagnostics_channel')?.channel(name));
    const onListen = (message: unknown): void =>
      this.noteStart((message as { server: object }).server);
    channel?.subscribe(onListen);
    return () => channel?.unsubscribe(onListen);
  }

  onStart(resource: object, type: string, asyncId: number, triggerId: number): void {
    if (scheduling.isOwn) return;
    this.handles.onStart(resource, type);
    this.sockets.onStart(resource, type, asyncId, triggerId);
    const mayLeak =
      type === 'Timeout'
        ? isLasting(resource as NodeTimer)
        : this.handles.follows(type) || this.sockets.ends.has(asyncId);
    // A timer that is refreshed after it has run starts anew, but from the same line.
    if (mayLeak && !this.starts.has(resource)) this.noteStart(resource);
  }

  onCallback(asyncId: number): void {
    this.sockets.onCallback(asyncId);
  }

  find(): Leak[] {
    const timers = activity.pendingTimers().filter((timer) => timer.hasRef());
    const handles = [...this.handles.open(), ...openConnections(this.sockets)];
    return [
      ...handles.flatMap(({ name, origins }) => this.leakOf(origins, name, FOR_EVER)),
      ...timers.flatMap((timer) =>
        isInterval(timer)
          ? this.leakOf([timer], `an interval of ${duration(delayOf(timer))}`, FOR_EVER)
          : this.leakOf([timer], `a timer of ${duration(delayOf(timer))}`, delayOf(timer)),
      ),
    ];
  }

  private noteStart(resource: object): void {
    this.starts.set(resource, { frames: captureStack(), test: this.runningTest() });
  }

  private leakOf(origins: readonly object[], name: string, ms: number): Leak[] {
    const start = origins.map((origin) => this.starts.get(origin)).find(Boolean);
    if (!start) return [];
    const frames = start.frames();
    const [caller] = callersOfNode(frames);
    // The window ends what it has started when Jest closes it.
    if (caller && isDomFrame(caller)) return [];
    return [{ name, ms, test: start.test, place: placeOfFrames(frames) }];
  }
}

/** A 0 ms timer is about to run. */
function isLasting(timer: NodeTimer): boolean {
  return isInterval(timer) || delayOf(timer) > 1;
}

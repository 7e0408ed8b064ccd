// One async hook, which tells both what has run in the process and what is pending.
import type { Cancel } from '../core';
import { builtin } from './modules';
import { enableWithoutPromises, onNewPromise } from './promise-marks';
import { now, scheduling, soon } from './real-timers';
import { requestWork, watchFetchStartUp } from './request-work';
import { shared } from './shared';
import { openSockets, SocketWork, type SocketHandle } from './socket-work';
import { onTestFileEnd } from './test-file';
import { isFromTestFile, timerWork, type NodeTimer } from './timer-work';
import type { Chain, Work } from './work';

/** Is told when the oldest of the timers and requests that have just run was started. */
type Listener = (oldestStart: number) => void;

/** What a resource's callback means: a step of some work, something to note, or nothing. */
type Meaning = Work | (() => void) | 'nothing';

const asyncHooks = builtin('async_hooks');
const isPromise = builtin('util')?.types.isPromise;
/** These read from a socket in its stead. */
const SOCKET_READER = /^(TLSWRAP|HTTPINCOMINGMESSAGE|HTTP2)/;

class Activity {
  /** Goes up whenever something has run. */
  count = 0;
  /** The same, but for real callbacks only, and none of an endless chain. */
  callbacks = 0;
  /** What the listeners are about to be told. */
  oldestStart = Infinity;
  private readonly listeners = new Set<Listener>();
  private cancelNotice?: Cancel;
  private readonly work = new Set<Work>();
  private readonly meanings = new WeakMap<object, Meaning>();
  private readonly sockets = new Map<SocketHandle, SocketWork>();
  private sweepAt = 0;
  /** That of the callback which is running, with the promises that follow it. */
  private chain?: Chain;

  constructor() {
    if (!asyncHooks) return;
    for (const handle of openSockets()) this.addSocket(handle, true);
    const callbacks = {
      init: (_: number, type: string, trigger: number, resource: object) =>
        this.onStart(type, trigger, resource),
      before: () => this.onCallback(asyncHooks.executionAsyncResource()),
      trackPromises: false,
    };
    const hook = enableWithoutPromises(asyncHooks.createHook(callbacks));
    onTestFileEnd(() => hook.disable());
    onTestFileEnd(watchFetchStartUp((work) => this.add(work)));
  }

  /** Calls `listener` one immediate after something has run. */
  watch(listener: Listener): Cancel {
    this.listeners.add(listener);
    return () => {
      this.listeners.delete(listener);
      if (this.listeners.size === 0) this.endNotice();
    };
  }

  /** Says that the test's code is running, where no callback of its own shows it. */
  report(startedAt = Infinity): void {
    this.count++;
    this.chain = undefined;
    if (this.listeners.size === 0) return;
    this.oldestStart = Math.min(this.oldestStart, startedAt);
    this.cancelNotice ??= soon(() => {
      const { oldestStart } = this;
      this.endNotice();
      for (const listener of [...this.listeners]) listener(oldestStart);
    });
  }

  /** All that is running, owed or listening. Forgets what is over. */
  pending(): Work[] {
    const pending = [...this.work].filter((work) => {
      const state = work.state();
      if (state === 'over') this.work.delete(work);
      if (state === 'owed') work.aliveAt ??= now();
      return state !== 'over' && state !== 'idle';
    });
    for (const [handle, work] of this.sockets)
      if (!this.work.has(work)) this.sockets.delete(handle);
    this.sweepAt = 2 * this.work.size + 100;
    return pending;
  }

  private endNotice(): void {
    this.cancelNotice?.();
    this.cancelNotice = undefined;
    this.oldestStart = Infinity;
  }

  private onStart(type: string, trigger: number, resource: object): void {
    if (type === 'PROMISE') return onNewPromise(resource);
    if (type === 'TickObject' || resource instanceof asyncHooks!.AsyncResource) return;
    const meaning = scheduling.isOwn ? 'nothing' : this.interpret(type, trigger, resource);
    if (meaning) this.meanings.set(resource, meaning);
  }

  private interpret(type: string, trigger: number, resource: object): Meaning | undefined {
    if (type === 'Timeout' || type === 'Immediate') {
      return this.add(timerWork(resource as NodeTimer)) ?? 'nothing';
    }
    // An HTTP agent announces a socket anew, in a wrapper, each time it reuses it.
    const handle = (Reflect.get(resource, 'handle') ?? resource) as SocketHandle;
    if (type === 'TCPWRAP' || type === 'PIPEWRAP') return this.addSocket(handle);
    if (type.endsWith('CONNECTWRAP')) {
      const socket = [...this.sockets].find(([handle]) => handle.getAsyncId() === trigger)?.[1];
      if (socket) Object.assign(socket, { target: resource, isConnecting: true });
      return () => socket && (socket.isConnecting = false);
    }
    if (type === 'TLSWRAP') this.addSocket(handle);
    if (SOCKET_READER.test(type)) return () => this.sockets.forEach((work) => work.onCallback());
    return this.add(requestWork(type, resource));
  }

  private add(work: Work | undefined): Work | undefined {
    if (!work) return undefined;
    this.work.add(work);
    return Object.assign(work, { startedAt: now(), chain: this.chain ?? { heldFor: 0 } });
  }

  private addSocket(handle: SocketHandle, isInherited = false): Work {
    const all = (): SocketWork[] => [...this.sockets.values()];
    const work = this.sockets.get(handle) ?? new SocketWork(handle, all, isInherited);
    this.sockets.set(handle, work);
    this.meanings.set(handle, work);
    this.work.add(work);
    return work;
  }

  private onCallback(resource: object): void {
    // Promises, ticks and the like only carry on from a callback that has been counted.
    if (isPromise!(resource) || resource instanceof asyncHooks!.AsyncResource) return;
    const meaning = this.meanings.get(resource);
    if (!meaning && 'callback' in resource && 'args' in resource) return;
    this.chain = undefined;
    if (meaning === 'nothing') return;
    // Other timers from before the import are the runner's.
    if (!meaning && '_onTimeout' in resource && !isFromTestFile(resource as NodeTimer)) return;
    if (this.work.size > this.sweepAt) this.pending();
    if (typeof meaning === 'function') meaning();
    const work = typeof meaning === 'object' ? meaning : undefined;
    work?.onCallback?.();
    if (work) work.aliveAt = undefined;
    if (!work?.chain?.isEndless) this.callbacks++;
    this.report(work?.startedAt);
    this.chain = work?.chain;
  }
}

export const activity: Activity = shared('activity', () => new Activity());

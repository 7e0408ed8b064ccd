// Notes each resource as it starts and calls back, and reads the notes for a wait.
import type { Cancel } from '../../core';
import { unlessFaulty } from '../hook/faults';
import { hook, runningResource, type Observer } from '../hook/hook';
import { builtin } from '../modules';
import { scheduling } from '../real-timers';
import { isOfEarlierFile, isOfTestFile } from '../sandbox';
import { callbackOf, isInterval, isTimer, type NodeTimer } from '../timers/node-timer';
import { originOf } from '../timers/origin';
import { noteRunnerTimer } from '../timers/runner-timers';
import { schedule } from '../timers/schedule';
import { Chain } from './chain';
import { ChildNote } from './children';
import { FetchConnections } from './fetch';
import { Immediates } from './immediates';
import { noteListener } from './listeners';
import { Notes } from './notes';
import { PortNote, withoutLocalPorts } from './ports';
import { noteRequest } from './requests';
import { ServerNote } from './servers';
import { isNative, noteConnect, noteSocket, openSockets, socketReadBy } from './sockets';
import { SocketNote, type Ends, type NodeSocket, type SocketHandle } from './sockets';
import { TimerNote } from './timers';
import type { Note, Work } from './work';

const AsyncResource = builtin('async_hooks')?.AsyncResource;
const isPromise = builtin('util')?.types.isPromise;

function isAsyncResource(resource: object): boolean {
  return !!AsyncResource && resource instanceof AsyncResource;
}

/** Promises, ticks and the like only carry on from a callback that has been seen. */
function isContinuation(resource: object): boolean {
  return (
    isPromise?.(resource) ||
    isAsyncResource(resource) ||
    ('callback' in resource && 'args' in resource)
  );
}

function readAll(notes: readonly Note[]): Work[] {
  return notes.flatMap((note) => unlessFaulty(() => note.read()) ?? []);
}

/** Told of each callback of the program's. For a timer or a request, gets its id and its chain. */
type CallbackListener = (asyncId?: number, chain?: Chain) => void;

export class Recorder implements Observer {
  /** Ids only go up, so work with a higher one was started later. */
  latestId = 0;
  /** Work with a lower id was started before the import. */
  private firstId = Infinity;
  private readonly timers = new Notes<TimerNote>();
  /** Those of all else but immediates. */
  private readonly notes = new Notes<Note>();
  private readonly immediates = new Immediates();
  private readonly fetches = new FetchConnections();
  /** That of the callback which is running, with the promises that follow it. */
  private chain?: Chain;

  constructor(private readonly listener: CallbackListener) {}

  start(): Cancel {
    unlessFaulty(() => {
      for (const handle of openSockets()) this.noteOpen(handle, (note) => note.inherit());
    });
    const stops = [hook.observe(this), this.fetches.watch((socket) => this.onFetch(socket))];
    return () => stops.forEach((stop) => stop());
  }

  /** What starts from now on is no step of the last callback's chain. */
  endChain(): void {
    this.chain = undefined;
  }

  /** The work that is pending at this moment. */
  read(): Work[] {
    const timers = readAll(this.timers.open());
    return [...this.immediates.read(), ...timers, ...this.readNotes(), ...this.fetches.read()];
  }

  /** The same without timeouts and intervals, and so at no cost for each of those. */
  readUntimed(): Work[] {
    return [...this.immediates.read(), ...this.readNotes(), ...this.fetches.read()];
  }

  /** The names of what goes by a clock that is not the process's, though it may be no work. */
  otherClocks(): string[] {
    return this.notes.open().flatMap((note) => unlessFaulty(() => note.otherClock?.()) ?? []);
  }

  intervals(): string[] {
    return this.timers.open().flatMap((note) => note.nameIfInterval() ?? []);
  }

  pendingTimers(): NodeTimer[] {
    return this.timers.open().flatMap((note) => note.timer.deref() ?? []);
  }

  /** Gives what to call once the attempt has settled. */
  beginAttempt(): Cancel {
    const sockets = this.notes.open().filter((note) => note instanceof SocketNote);
    const ends = sockets.map((socket) => socket.beginAttempt());
    return () => ends.forEach((end) => end());
  }

  private onFetch(socket: unknown): void {
    const handle = (socket as NodeSocket | undefined)?._handle;
    if (isNative(handle) && !this.notes.get(handle.getAsyncId())) {
      this.noteOpen(handle, (note) => note.inherit());
    }
  }

  private readNotes(): Work[] {
    if (this.notes.size === 0) return [];
    const notes = withoutLocalPorts(this.notes.open());
    const sockets = notes.filter((note) => note instanceof SocketNote);
    const isServedHere = (ends: Ends): boolean =>
      notes.some((note) => note instanceof ServerNote && note.listensFor(ends));
    unlessFaulty(() => SocketNote.pair(sockets, isServedHere));
    return readAll(notes);
  }

  onStart(resource: object, type: string, asyncId: number, triggerId: number): void {
    if (asyncId < this.firstId) this.firstId = asyncId;
    this.latestId = asyncId;
    if (type === 'TickObject' || scheduling.isOwn || isAsyncResource(resource)) return;
    if (type === 'Timeout') return this.onTimer(resource as NodeTimer, asyncId);
    if (type === 'Immediate') return this.onImmediate(resource as NodeTimer, asyncId);
    const note = this.note(resource, type, asyncId, triggerId);
    if (note) this.notes.set(asyncId, note);
  }

  onCallback(asyncId: number): void {
    // All else was seen to start, so this is a promise. Under Jest 30 each one comes here.
    if (asyncId > this.latestId) return;
    const immediate = this.immediates.take(asyncId);
    if (immediate) return this.announce(asyncId, immediate.chain);
    const note = this.timers.get(asyncId) ?? this.notes.get(asyncId);
    if (!note) return this.onUnnotedCallback(asyncId);
    note.onCallback?.();
    this.announce(note.chain && asyncId, note.chain);
  }

  private onTimer(timer: NodeTimer, asyncId: number): void {
    const origin = originOf(timer);
    if (origin === 'earlierFile') return;
    if (origin === 'runner' || origin === 'testTimeout') {
      return noteRunnerTimer(timer, origin === 'testTimeout');
    }
    this.timers.set(asyncId, new TimerNote(timer, this.chain ?? new Chain(), origin));
    schedule.add(timer);
  }

  private onImmediate(immediate: NodeTimer, asyncId: number): void {
    if (isOfEarlierFile(callbackOf(immediate))) return;
    this.immediates.add(asyncId, immediate, this.chain);
  }

  private onUnnotedCallback(asyncId: number): void {
    const resource = runningResource();
    if (isContinuation(resource)) return;
    if (isTimer(resource)) {
      // The program's timers are all noted, but for those that it set before the import.
      if (asyncId >= this.firstId || !isOfTestFile(callbackOf(resource))) return this.endChain();
      if (isInterval(resource)) schedule.add(resource);
    }
    socketReadBy(resource)?.onCallback();
    this.announce();
  }

  private announce(asyncId?: number, chain?: Chain): void {
    this.listener(asyncId, chain);
    this.chain = chain;
  }

  private note(
    resource: object,
    type: string,
    asyncId: number,
    triggerId: number,
  ): Note | undefined {
    switch (type) {
      case 'TCPWRAP':
      case 'PIPEWRAP':
      case 'TLSWRAP':
        if (!('handle' in resource)) return this.noteNewSocket(resource as SocketHandle, asyncId);
        // An HTTP agent announces a socket anew, in a wrapper, each time it reuses it.
        this.noteOpen(resource.handle as SocketHandle, (note) => note.onCallback());
        return undefined;
      case 'TCPSERVERWRAP':
      case 'PIPESERVERWRAP':
        return new ServerNote(resource as SocketHandle);
      case 'PROCESSWRAP':
      case 'WORKER':
        return new ChildNote(resource, type === 'WORKER', this.chain ?? new Chain());
      case 'MESSAGEPORT':
        return new PortNote(resource, this.notes.get(asyncId - 1));
      case 'TCPCONNECTWRAP':
      case 'PIPECONNECTWRAP': {
        const socket = this.notes.get(triggerId);
        return socket instanceof SocketNote ? noteConnect(resource, socket) : undefined;
      }
      default:
        return (
          noteListener(resource, type) ?? noteRequest(resource, type, this.chain ?? new Chain())
        );
    }
  }

  /** Node makes a child's pipes right after the child, in order. */
  private noteNewSocket(handle: SocketHandle, asyncId: number): SocketNote {
    const note = noteSocket(handle);
    const previous = this.notes.get(asyncId - 1);
    if (previous instanceof ChildNote) note.belongToChild();
    else if (previous instanceof SocketNote) note.follow(previous);
    return note;
  }

  /** Notes a socket that is already open, and those under its TLS. */
  private noteOpen(top: SocketHandle, update: (note: SocketNote) => void): void {
    for (let handle: SocketHandle | undefined = top; isNative(handle); handle = handle._parent) {
      const note = noteSocket(handle);
      update(note);
      this.notes.set(handle.getAsyncId(), note);
    }
  }
}

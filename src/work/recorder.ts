// Notes each resource as it starts and calls back, and reads the notes for a wait.
import type { Cancel } from '../core';
import { unlessFaulty } from '../node/faults';
import { hook, type Observer } from '../node/hook/hook';
import { Notes } from '../node/hook/notes';
import { isAsyncResource, isContinuation, runningResource } from '../node/hook/running';
import { callbackOf, isInterval, isTimer, type NodeTimer } from '../node/node-timer';
import { listOf } from '../node/realm';
import { isOfTestFile } from '../node/sandbox';
import { scheduling } from '../node/wall-time';
import { originOf } from '../time/origin';
import { noteRunnerTimer } from '../time/runner-timers';
import { schedule } from '../time/schedule';
import { Chain } from './resources/chain';
import { ChildNote } from './resources/children';
import { Immediates } from './resources/immediates';
import { noteListener } from './resources/listeners';
import { PortNote, withoutLocalPorts } from './resources/ports';
import { noteRequest } from './resources/requests';
import { TimerNote } from './resources/timers';
import type { Note, Work } from './resources/work';
import { FetchConnections } from './sockets/fetch';
import type { SocketHandle } from './sockets/socket-handles';
import { isSocketType, SocketNotes } from './sockets/socket-notes';
import { SocketNote, socketReadBy } from './sockets/sockets';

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
  readonly sockets = new SocketNotes(this.notes);
  private readonly immediates = new Immediates();
  private readonly fetches = new FetchConnections();
  /** That of the callback which is running, with the promises that follow it. */
  private chain?: Chain;

  constructor(private readonly listener: CallbackListener) {}

  start(): Cancel {
    const stops = [
      this.sockets.start(),
      hook.observe(this),
      this.fetches.watch((socket, isOfFile) => this.sockets.onFetch(socket, isOfFile)),
    ];
    return () => stops.forEach((stop) => stop());
  }

  /** What starts from now on is no step of the last callback's chain. */
  endChain(): void {
    this.chain = undefined;
  }

  /** The work that is pending at this moment. */
  read(): Work[] {
    const timers = readAll(this.timers.open());
    return listOf<Work>().concat(
      this.immediates.read(),
      timers,
      this.readNotes(),
      this.fetches.read(),
    );
  }

  /** The same without timeouts and intervals, and so at no cost for each of those. */
  readUntimed(): Work[] {
    return listOf<Work>().concat(this.immediates.read(), this.readNotes(), this.fetches.read());
  }

  /** The names of what goes by wall time, though it may be no work. */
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

  private readNotes(): Work[] {
    unlessFaulty(() => this.sockets.beforeReading());
    return readAll(withoutLocalPorts(this.notes.open()));
  }

  onStart(resource: object, type: string, asyncId: number, triggerId: number): void {
    if (asyncId < this.firstId) this.firstId = asyncId;
    this.latestId = asyncId;
    if (type === 'TickObject' || scheduling.isOwn || isAsyncResource(resource)) return;
    if (type === 'Timeout') return this.onTimer(resource as NodeTimer, asyncId);
    if (type === 'Immediate')
      return this.immediates.add(asyncId, resource as NodeTimer, this.chain);
    if (isSocketType(type)) return this.sockets.onSocket(resource, asyncId, triggerId);
    const note = this.note(resource, type, asyncId, triggerId);
    if (note) this.notes.set(asyncId, note);
  }

  onForeignStart(resource: object, type: string): void {
    if (isSocketType(type)) this.sockets.onForeignSocket(resource);
  }

  onForeignCallback(): void {
    if (!isContinuation(runningResource())) this.endChain();
  }

  onCallback(asyncId: number): void {
    // All else was seen to start, so this is a promise. Under Jest 30 each one comes here.
    if (asyncId > this.latestId) return;
    this.sockets.onCallback();
    const immediate = this.immediates.take(asyncId);
    if (immediate) return this.announce(asyncId, immediate.chain);
    const note = this.timers.get(asyncId) ?? this.notes.get(asyncId);
    if (!note) return this.onUnnotedCallback(asyncId);
    note.onCallback?.();
    this.announce(note.chain && asyncId, note.chain);
  }

  private onTimer(timer: NodeTimer, asyncId: number): void {
    const origin = originOf(timer);
    if (origin === 'runner' || origin === 'testTimeout') {
      return noteRunnerTimer(timer, origin === 'testTimeout');
    }
    this.timers.set(asyncId, new TimerNote(timer, this.chain ?? new Chain(), origin));
    schedule.add(timer);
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
      case 'TCPSERVERWRAP':
      case 'PIPESERVERWRAP':
        this.sockets.noteServer(resource as SocketHandle, asyncId);
        return undefined;
      case 'PROCESSWRAP':
      case 'WORKER':
        return new ChildNote(resource, type === 'WORKER', this.chain ?? new Chain());
      case 'MESSAGEPORT':
        return new PortNote(resource, this.notes.get(asyncId - 1));
      case 'TCPCONNECTWRAP':
      case 'PIPECONNECTWRAP':
        return this.sockets.noteConnect(resource, triggerId);
      default:
        return (
          noteListener(resource, type) ?? noteRequest(resource, type, this.chain ?? new Chain())
        );
    }
  }
}

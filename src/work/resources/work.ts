// What the process has pending, as facts. status.ts says what each counts as.
import type { ProcessMs, WallMs } from '../../core';
import type { Chain } from './chain';
import type { Setter } from './timer-setter';

/** A real timer or immediate. */
export interface TimerWork {
  readonly kind: 'timer';
  /** `running` is an immediate or a 0 ms timer. An unref'd timer, as Node's own are, is `background`. */
  readonly state: 'running' | 'scheduled' | 'background';
  /** For a hint, as in "a real timer of 20 ms". */
  readonly name: string;
  readonly chain: Chain;
  readonly isImmediate?: boolean;
  /** Known only if a wait was tracing them when it was set. */
  readonly setter?: Setter;
  /** Unset while running. */
  readonly dueIn?: ProcessMs;
  /** The same object for as long as the timer is due at the same time. */
  readonly identity: object;
}

interface Io {
  /** For a hint, as in "a bcrypt request". */
  readonly name: string;
  /** Since it started, or since its last traffic. */
  readonly silentFor: WallMs;
  /** Whether it may also call back unasked, as an open connection or a child may. */
  readonly canPush: boolean;
  /** Whether it leads to another process or thread, whose timers no jump moves. */
  readonly hasOwnClock: boolean;
}

/** Node's own state says that a callback will come, with no help from the program. */
export interface KnownWork extends Io {
  readonly kind: 'known';
}

/** Nothing says whether a callback will come. All there is to go by is what it did last. */
export interface GuessedWork extends Io {
  readonly kind: 'guessed';
  readonly expecting:
    /** A connection wrote last, or an addon has made a request. */
    | 'reply'
    /** A connection keeps sending unasked. */
    | 'more'
    /** A connection read last, or has just opened. */
    | 'tail'
    /** A child or a worker is alive. */
    | 'exit'
    /** A request waits for the program itself to reply. */
    | 'program'
    /** A connection has had the whole of its reply. */
    | 'nothing';
}

export type Work = TimerWork | KnownWork | GuessedWork;

export function hasOwnClock(work: Work): boolean {
  return work.kind !== 'timer' && work.hasOwnClock;
}

/** Whether it is a timer with a delay, which is to say no immediate and none of 0 ms. */
export function isTimed(work: Work): boolean {
  return work.kind === 'timer' && work.state !== 'running';
}

/** What the hook has noted of one resource. It never keeps the resource alive. */
export interface Note {
  /** The chain that its callback carries on. A socket has none, as its data comes from outside. */
  readonly chain?: Chain;
  /** Runs in the hook, before the resource's callback. */
  onCallback?(): void;
  /** Whether nothing more will run under this id. Runs in the hook. Once true, it stays so. */
  isOver(asyncId: number): boolean;
  /** Runs for a wait. Gives `undefined` while nothing is to be expected of the resource. */
  read(): Work | undefined;
  /** Its name, while it goes by wall time, though it may give no work. */
  otherClock?(): string | undefined;
}

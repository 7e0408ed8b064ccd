import type { Chain } from './silence';
import type { Setter } from './timer-setter';

/** A pending real timer or immediate, at the moment that a wait reads it. */
export interface TimerWork {
  readonly kind: 'timer';
  /** An immediate or a 0 ms timer is running. An unref'd timer, as Node's own are, is idle. */
  readonly state: 'running' | 'owed' | 'idle';
  /** For a hint, as in "a real timer of 20 ms". */
  readonly name: string;
  readonly chain: Chain;
  readonly isImmediate?: boolean;
  /** Known only if a wait was tracing them when it was set. */
  readonly setter?: Setter;
  /** In real ms. Unset while running. */
  readonly dueIn?: number;
  /** The same object for as long as the timer is pending. */
  readonly identity: object;
}

/** Work that may call back at any moment. */
export interface IoWork {
  readonly kind: 'request' | 'socket' | 'child';
  /** Listening for what another process may send unasked, or idle, if that is unref'd. */
  readonly state: 'owed' | 'listening' | 'idle';
  /** For a hint, as in "a bcrypt request". */
  readonly name: string;
  /** Real ms since its last sign of life. */
  readonly silentFor: number;
  /** Whether it leads to another process or thread, whose timers no jump moves. */
  readonly hasOwnClock: boolean;
  /** Set where it is only a guess that a result is owed, to how that may be wrong. */
  readonly doubt?: 'mayNeverAnswer' | 'mayHaveEnded';
}

export type Work = TimerWork | IoWork;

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
}

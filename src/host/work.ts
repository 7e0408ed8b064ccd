import type { Chain } from './hold';

/** A pending real timer or immediate, at the moment that a wait looks. */
export interface TimerWork {
  readonly kind: 'timer';
  /** For a hint, as in "a real timer of 20 ms". */
  readonly name: string;
  readonly chain: Chain;
  /** Unset for an immediate or a 0 ms timer. The same object for as long as the timer is pending. */
  readonly due?: { readonly at: number };
}

/** Work that may call back at any moment. */
export interface IoWork {
  readonly kind: 'request' | 'socket' | 'child';
  /** For a hint, as in "a bcrypt request". */
  readonly name: string;
  /** False for an idle connection to another process, on which something may come unasked. */
  readonly isOwed: boolean;
  /** Real ms since its last sign of life. */
  readonly silentFor: number;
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
  /** Runs when a wait looks. Gives `undefined` while nothing is to be expected of the resource. */
  read(): Work | undefined;
}

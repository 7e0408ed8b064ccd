/** Work whose every step was started by the one before. */
export interface Chain {
  /** For how many real ms its timers and immediates have held a fake clock. */
  heldFor: number;
  isEndless?: boolean;
}

/** Something in the process that will run a callback, or may. */
export interface Work {
  kind: 'timer' | 'request' | 'socket' | 'child';
  /** The first three are rows of the table in docs/fake-timers.md. Idle work may start again. */
  state(): 'running' | 'owed' | 'listening' | 'idle' | 'over';
  /** For a hint, as in "a bcrypt request". */
  name(): string;
  onCallback?(): void;
  startedAt?: number;
  /** Its last sign of life. If unset, that is whenever it is next seen pending. */
  aliveAt?: number;
  dueAt?: number;
  fakeDueAt?: number;
  chain?: Chain;
}

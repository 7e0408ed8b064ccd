// What the process as a whole is doing, by the rule in status.ts.
import type { WallMs } from '../core';
import { shared } from '../node/shared';
import { Chain } from './resources/chain';
import type { Work } from './resources/work';
import { busiest, isAtLeast, statusOf, type Patience, type Status } from './status';

/** Callbacks that follow each other turn by turn, as messages do, with nothing seen pending. */
const unbroken = shared('chainOfCallbacks', () => ({ chain: new Chain() }));

/** For how long those have been waited for. */
export function timeOfCallbackChain(): WallMs {
  return unbroken.chain.waitedFor;
}

export class ProcessReading {
  readonly status: Status;
  private readonly statuses: Status[];
  private readonly isChainOfCallbacks: boolean;

  /** `hasJustRun` says whether a callback of the program's ran in the latest turn. */
  constructor(
    private readonly work: readonly Work[],
    hasJustRun: boolean,
    private readonly patience: Patience,
  ) {
    this.statuses = work.map((piece) => statusOf(piece, patience));
    const ofWork = busiest(this.statuses);
    if (!hasJustRun) unbroken.chain = new Chain();
    this.isChainOfCallbacks =
      hasJustRun &&
      !isAtLeast(ofWork, 'pending') &&
      unbroken.chain.waitedFor < patience.chain.running;
    this.status = this.isChainOfCallbacks ? 'running' : ofWork;
  }

  /** The work that is at least this busy. */
  atLeast(least: Status): Work[] {
    return this.work.filter((_, n) => isAtLeast(this.statuses[n] ?? 'idle', least));
  }

  /** Chains pay for the time that is spent on them, so that an endless one runs out. */
  charge(ms: WallMs): void {
    const chains = this.atLeast('pending').flatMap((work) =>
      work.kind === 'timer' ? [work.chain] : [],
    );
    if (this.isChainOfCallbacks) chains.push(unbroken.chain);
    Chain.charge(chains, ms, this.patience.chain.running);
  }
}

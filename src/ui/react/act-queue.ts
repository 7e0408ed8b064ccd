// Once the fake clock that React's scheduler found has been replaced, only what React has queued for
// `act` ever renders. But an `act` around the wait's turns would overlap any that the callback opens,
// after which React renders nothing at all. So while a wait is on a fake clock, React has a queue
// although no `act` is open.
import { ignore, type Cancel } from '../../core';
import type { Fail } from '../../jest/ui/integration';
import { whileInUse } from '../../node/in-use';
import { reportQueueing } from './act-flag';
import type { React } from './copies';
import { runOwnAct } from './own-acts';
import { SlicedQueue } from './sliced-queue';

type Queue = unknown[];

/** Where React keeps the queue of `act`. While that is null, work goes to the scheduler. */
interface QueueField {
  owner: object;
  key: string;
}

/** One for each wait that uses a queue. */
const waits = new Set<{ fail: Fail }>();
const queues = new WeakMap<React, () => Cancel>();

/** Has React queue its work, and runs that in real immediates, until it is cancelled. */
export function queueReactWork(reacts: React[], fail: Fail): Cancel {
  const wait = { fail };
  waits.add(wait);
  const releases = reacts.map((react) => {
    const use = queues.get(react) ?? whileInUse(() => startQueue(react));
    queues.set(react, use);
    return use();
  });
  return () => {
    for (const release of releases) release();
    waits.delete(wait);
  };
}

function failWaits(error: unknown): void {
  for (const { fail } of [...waits]) fail(error);
}

function failingWaits(run: () => unknown): void {
  try {
    run();
  } catch (error) {
    failWaits(error);
  }
}

function findQueueField(react: React): QueueField | undefined {
  const of19 = react.__CLIENT_INTERNALS_DO_NOT_USE_OR_WARN_USERS_THEY_CANNOT_UPGRADE;
  if (of19 && 'actQueue' in of19) return { owner: of19, key: 'actQueue' };
  const of18 = react.__SECRET_INTERNALS_DO_NOT_USE_OR_YOU_WILL_BE_FIRED?.ReactCurrentActQueue;
  return of18 && { owner: of18, key: 'current' };
}

function startQueue(react: React): Cancel {
  const act = react.act ?? react.unstable_act;
  const field = findQueueField(react);
  if (!act || !field) return ignore;

  // An empty `act` runs the queue and unsets it, unless another is open, which then does both.
  const runQueue = (): unknown => act(ignore);
  // Awaited, or React would drop the work of a component that suspends.
  const flush = async (): Promise<unknown> => await runQueue();
  const queue = new SlicedQueue(() => void runOwnAct(flush).catch(failWaits));
  const restoreField = neverNull(field, queue.tasks);
  const stopReporting = reportQueueing();
  return () => {
    restoreField();
    // Not awaited, as that would give React a queue again.
    queue.close(() => void runOwnAct(() => failingWaits(runQueue)));
    stopReporting();
    failingWaits(() => queue.runLeftovers());
  };
}

/** Each `act` ends by setting the field to null. Until this is cancelled, that reads as `spare`. */
function neverNull({ owner, key }: QueueField, spare: Queue): Cancel {
  let queue = Reflect.get(owner, key) as Queue | null;
  Object.defineProperty(owner, key, {
    get: () => queue ?? spare,
    set(next: Queue | null) {
      queue = next;
    },
  });
  return () => Object.defineProperty(owner, key, { value: queue ?? spare, writable: true });
}

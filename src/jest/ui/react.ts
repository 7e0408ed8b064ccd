// React 18 and later, for the DOM and for React Native.
//
// React's scheduler keeps the timer functions that it found when it loaded. If those were of a fake
// clock that has since been replaced, only what React has queued for `act` ever renders. But an
// `act` around the wait's turns would overlap any that the callback opens, after which React renders
// nothing at all. So while a wait is on a fake clock, React has a queue although no `act` is open.
import { findInstalledTimers } from '../../clock/installed-timers';
import { ignore, type Cancel } from '../../core';
import { whileInUse } from '../../host/in-use';
import { soonAsWork } from '../../host/real-timers';
import { trackAct } from './async-wrapper';
import type { Fail } from './integration';
import { followCopies } from './packages';
import { reportQueueing } from './react-act-flag';

type Act = (callback: () => void) => unknown;
type Queue = unknown[];

/** The exports of the `react` package. A production build and React 17 have no `act`. */
export interface React {
  act?: Act;
  /** Its name before 18.3. */
  unstable_act?: Act;
  __CLIENT_INTERNALS_DO_NOT_USE_OR_WARN_USERS_THEY_CANNOT_UPGRADE?: object;
  __SECRET_INTERNALS_DO_NOT_USE_OR_YOU_WILL_BE_FIRED?: { ReactCurrentActQueue?: object };
}

/** Where React keeps the queue of `act`. While that is null, work goes to the scheduler. */
interface QueueField {
  owner: object;
  key: string;
}

const findCopies = followCopies(/[\\/]node_modules[\\/]react[\\/]index\.js$/);
const loadedOnFakeClock = new WeakMap<React, boolean>();

export function findReacts(): React[] {
  const reacts: React[] = findCopies();
  for (const react of reacts) {
    if (!loadedOnFakeClock.has(react)) loadedOnFakeClock.set(react, !!findInstalledTimers());
  }
  return reacts;
}

/** Such a React needs the queue on real timers too. */
export function hasFakeScheduler(react: React): boolean {
  return !!loadedOnFakeClock.get(react);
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
  const { queue, close } = selfFlushingQueue(() => trackAct(flush()).catch(failWaits));
  const restoreField = neverNull(field, queue);
  const stopReporting = reportQueueing();
  return () => {
    close();
    restoreField();
    try {
      runQueue();
    } catch (error) {
      failWaits(error);
    }
    stopReporting();
  };
}

/** Its immediate counts as running work, so the fake clock stands still until React has rendered. */
function selfFlushingQueue(flush: () => unknown): { queue: Queue; close: Cancel } {
  const queue: Queue = [];
  let cancelFlush: Cancel | undefined;
  queue.push = (...tasks) => {
    cancelFlush ??= soonAsWork(() => {
      cancelFlush = undefined;
      if (queue.length > 0) flush();
    });
    return Array.prototype.push.apply(queue, tasks);
  };
  const close = (): void => {
    cancelFlush?.();
    Reflect.deleteProperty(queue, 'push');
  };
  return { queue, close };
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

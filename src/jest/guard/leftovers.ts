// Which test each timer and request is from, and which of them have called back during a later test.
// This runs in the hook, and walks no stack.
import type { Cancel } from '../../core';
import { subscribe } from '../../node/channels';
import { hook, type Observer } from '../../node/hook/hook';
import { isContinuation, runningResource } from '../../node/hook/running';
import { delayOf, isInterval, isTimer, type NodeTimer } from '../../node/node-timer';
import { OwnWeakMap } from '../../node/realm';
import { shared } from '../../node/shared';
import { onTestFileEnd } from '../../node/test-file';
import { scheduling } from '../../node/wall-time';
import { isNodesOwn } from '../../time/origin';
import { isRunnerTimer, testTimeoutListeners } from '../../time/runner-timers';
import { nameOfRequest } from '../../work/resources/requests';
import { followRunningTest, type Test } from './circus';

interface Start {
  /** Unset for `beforeAll` and the top level. */
  readonly test: Test | undefined;
  /** Unset for a timer. */
  readonly name?: string;
}

export interface Leftover {
  readonly test: Test;
  /** As in "a timer of 50 ms". */
  readonly name: string;
  /** Libraries leave 0 ms timers after most tests, so any other leftover is named in its place. */
  readonly isRoutine: boolean;
}

const HTTP = 'an HTTP request';

class Leftovers implements Observer {
  private readonly runningTest = followRunningTest();
  private readonly starts = new OwnWeakMap<object, Start>();
  /** The first to have called back during each test. */
  private readonly heard = new OwnWeakMap<Test, Leftover>();
  /** That of the callback which is running, with the promises that follow it. */
  private cause?: Start;

  start(): Cancel {
    // The next test or hook may start in the promises that follow a callback.
    testTimeoutListeners.add(() => {
      this.cause = undefined;
    });
    const stops = [
      hook.observe(this),
      subscribe<{ request: object }>('undici:request:create', ({ request }) =>
        this.starts.set(request, { test: this.responsibleTest(), name: HTTP }),
      ),
      subscribe<{ request: object }>('undici:request:headers', ({ request }) => this.hear(request)),
    ];
    return () => stops.forEach((stop) => stop());
  }

  /** What a poller starts belongs to the test that started the poller, whichever is running. */
  responsibleTest(): Test | undefined {
    return this.cause ? this.cause.test : this.runningTest();
  }

  /** Forgets it, as the test may be retried. */
  takeHeardDuring(test: Test): Leftover | undefined {
    const leftover = this.heard.get(test);
    this.heard.delete(test);
    return leftover;
  }

  onStart(resource: object, type: string): void {
    const name = type === 'HTTPCLIENTREQUEST' ? HTTP : nameOfRequest(type);
    if (scheduling.isOwn || (!name && type !== 'Timeout')) return;
    this.starts.set(resource, { test: this.responsibleTest(), name });
  }

  onCallback(): void {
    const resource = runningResource();
    if (isContinuation(resource)) return;
    // Libraries do the work of many tests in one 0 ms timer, as React does.
    const isBatch = isTimer(resource) && delayOf(resource) <= 1;
    this.cause = isBatch ? undefined : this.starts.get(resource);
    this.hear(resource);
  }

  onForeignCallback(): void {
    if (!isContinuation(runningResource())) this.cause = undefined;
  }

  private hear(resource: object): void {
    const { test, name } = this.starts.get(resource) ?? {};
    const running = test?.status === 'done' ? this.runningTest() : undefined;
    if (!test || !running || running === test) return;
    if (isTimer(resource) && (isNodesOwn(resource) || isRunnerTimer(resource))) return;
    const earlier = this.heard.get(running);
    if (earlier && !earlier.isRoutine) return;
    const isRoutine = isTimer(resource) && delayOf(resource) <= 1;
    this.heard.set(running, { test, name: name ?? nameOfTimer(resource as NodeTimer), isRoutine });
  }
}

function nameOfTimer(timer: NodeTimer): string {
  return `${isInterval(timer) ? 'an interval' : 'a timer'} of ${delayOf(timer)} ms`;
}

/** The guard and the reporter share one, which is on from the first call to the end of the file. */
export function followLeftovers(): Leftovers {
  return shared('leftovers', () => {
    const leftovers = new Leftovers();
    onTestFileEnd(leftovers.start());
    return leftovers;
  });
}

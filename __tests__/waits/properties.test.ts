import { getEventListeners } from 'node:events';
import fc from 'fast-check';
import { waitFor } from '../../src';
import { lineSlot } from '../../src/clock/setup-line';
import { failWith, nap, realTurn } from '../support/helpers';
import { virtualTime } from '../support/virtual-clock';

const time = fc.nat(400);

const scenario = fc.record({
  timeout: time,
  interval: fc.option(fc.integer({ min: 1, max: 150 }), { nil: undefined }),
  trueFrom: time,
  /** How long each attempt takes; `undefined` for a sync callback. */
  takes: fc.option(fc.nat(60), { nil: undefined, freq: 2 }),
  abortAt: fc.option(time, { nil: undefined, freq: 2 }),
  throws: fc.boolean(),
});
type Scenario = typeof scenario extends fc.Arbitrary<infer T> ? T : never;

/** A callback that reads the condition as it starts, and notes any breach of the rules. */
function subject({ trueFrom, takes, throws }: Scenario, now: () => number, sleep: typeof nap) {
  const seen = { breaches: [] as string[], isBusy: false, hasEnded: false };
  const callback = () => {
    if (seen.isBusy) seen.breaches.push('attempts overlapped');
    if (seen.hasEnded) seen.breaches.push('an attempt followed the end');
    const holds = now() >= trueFrom;
    const finish = () => {
      seen.isBusy = false;
      return holds || (throws && failWith(new Error('not yet'))());
    };
    seen.isBusy = true;
    return takes === undefined ? finish() : sleep(takes).then(finish);
  };
  return { seen, callback };
}

/** An async attempt that the deadline cuts off cannot pass, so it needs room to finish. */
function mustPass({ timeout, trueFrom, takes, abortAt, interval = 50 }: Scenario) {
  const seenBy = takes === undefined ? trueFrom : trueFrom + 2 * takes + interval + 2;
  return abortAt === undefined && seenBy <= timeout;
}

test('the engine, on an injected clock', () => {
  const holds = async (given: Scenario) => {
    const clock = virtualTime();
    const controller = new AbortController();
    const { seen, callback } = subject(given, clock.now, clock.sleep);
    if (given.abortAt !== undefined) clock.after(given.abortAt, () => controller.abort());
    const plan = { callback, timeout: given.timeout, interval: given.interval ?? 50 };
    const { ending, endedAt, times } = await clock.run(plan, controller.signal);

    expect(seen.breaches).toEqual([]);
    expect(Math.max(...times)).toBeLessThanOrEqual(Math.min(endedAt, given.timeout + 1));
    const latest = given.timeout + 2 + (times.length > 1 ? (given.takes ?? 0) : 0);
    expect(endedAt).toBeLessThanOrEqual(Math.min(latest, given.abortAt ?? Infinity));
    if (mustPass(given)) expect(ending).toEqual({ value: true });
    if ('defeat' in ending) expect(endedAt).toBeGreaterThanOrEqual(given.timeout);
    expect(getEventListeners(controller.signal, 'abort')).toEqual([]);
  };
  return fc.assert(fc.asyncProperty(scenario, holds), { seed: 1, numRuns: 300 });
});

test.each([false, true])(
  'waits at once, among random fake timers (legacy: %s)',
  (legacyFakeTimers) => {
    // A setup line has immediates of its own.
    const ownResources = () =>
      process.getActiveResourcesInfo().filter((name) => name === 'Immediate' && !lineSlot.line);

    const holds = async (scenarios: Scenario[], timers: number[], repeat: number) => {
      jest.useFakeTimers({ legacyFakeTimers });
      jest.clearAllTimers();
      const start = jest.now();
      const now = () => jest.now() - start;
      for (const ms of timers) setTimeout(() => {}, ms);
      setInterval(() => {}, repeat);

      const runs = scenarios.map(async (given) => {
        const controller = new AbortController();
        const { seen, callback } = subject(given, now, nap);
        if (given.abortAt !== undefined) setTimeout(() => controller.abort('stop'), given.abortAt);
        setTimeout(() => {}, given.trueFrom);
        const { timeout, interval } = given;
        const promise = waitFor(callback, {
          timeout,
          interval,
          realTimeout: 0,
          signal: controller.signal,
        });
        const [end] = await Promise.allSettled([promise]);
        seen.hasEnded = true;
        const endedAt = now();
        controller.abort('too late');
        expect(await Promise.allSettled([promise])).toEqual([end]);
        expect(endedAt).toBeLessThanOrEqual(Math.min(timeout, given.abortAt ?? Infinity));
        if (mustPass(given)) expect(end).toEqual({ status: 'fulfilled', value: true });
        if (end!.status === 'fulfilled') expect(endedAt).toBeGreaterThanOrEqual(given.trueFrom);
        expect(getEventListeners(controller.signal, 'abort')).toEqual([]);
        return seen;
      });
      const results = await Promise.all(runs);
      const endedAt = now();
      expect(ownResources()).toEqual([]);

      jest.advanceTimersByTime(1000);
      await realTurn();
      expect(now()).toBe(endedAt + 1000);
      expect(jest.getTimerCount()).toBe(1);
      expect(results.flatMap((seen) => seen.breaches)).toEqual([]);
    };
    const waits = fc.array(scenario, { minLength: 1, maxLength: 4 });
    const property = fc.asyncProperty(
      waits,
      fc.array(time, { maxLength: 8 }),
      fc.integer({ min: 20, max: 500 }),
      holds,
    );
    return fc.assert(property, { seed: 2, numRuns: 60 }).finally(() => jest.useRealTimers());
  },
);

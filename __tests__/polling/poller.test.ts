import { Poller, type PollerOptions } from '../../src/polling';
import { failWith, nap } from '../support/helpers';

const advance = (ms: number) => jest.advanceTimersByTimeAsync(ms);
const error = new Error('boom');

beforeEach(() => jest.useFakeTimers({ now: 0 }));
afterEach(() => {
  jest.restoreAllMocks();
  jest.useRealTimers();
});

/** By default each fetch gives the time at which it began. */
function setUp({
  takes = 0,
  ...options
}: Partial<PollerOptions<unknown>> & { takes?: number } = {}) {
  const [onChange, onError, fetchedAt] = [jest.fn(), jest.fn(), [] as number[]];
  const fetch = async () => {
    const start = Date.now();
    fetchedAt.push(start);
    if (takes) await nap(takes);
    return start;
  };
  const poller = Poller.create<unknown>({ fetch, onChange, onError, intervalMs: 100, ...options });
  return { poller, onChange, onError, fetchedAt };
}

function yielding(...values: unknown[]) {
  return () => (values.length > 1 ? values.shift() : values[0]);
}

describe('changes', () => {
  test('the first value is one, even undefined', async () => {
    const { poller, onChange } = setUp({ fetch: yielding(undefined, undefined, 1, 1, 2) });
    await poller.start();
    expect(onChange).toHaveBeenCalledTimes(1);
    await advance(1000);
    expect(onChange.mock.calls).toEqual([
      [undefined, undefined],
      [1, undefined],
      [2, 1],
    ]);
  });

  test('are judged by deep equality', async () => {
    const make = (big: bigint, reversed = false) => {
      const entries = Object.entries({ map: new Map([[1, { big }]]), set: new Set([1, 2]) });
      const value: Record<string, unknown> = Object.fromEntries(
        reversed ? entries.reverse() : entries,
      );
      return Object.assign(value, { self: value });
    };
    const { poller, onChange } = setUp({ fetch: yielding(make(1n), make(1n, true), make(2n)) });
    await poller.start();
    await advance(100);
    expect(onChange).toHaveBeenCalledTimes(1);
    await advance(100);
    expect(onChange).toHaveBeenCalledTimes(2);
  });

  test('or by a comparator, against the last value reported', async () => {
    const comparator = (current: unknown, previous: unknown) =>
      Number(current) - Number(previous) < 250;
    const { poller, onChange } = setUp({ comparator });
    await poller.start();
    await advance(600);
    expect(onChange.mock.calls).toEqual([
      [0, undefined],
      [300, 0],
      [600, 300],
    ]);
  });
});

describe('start and stop', () => {
  test('start is idempotent, and each call resolves after the first fetch', async () => {
    const { poller, onChange, fetchedAt } = setUp({ takes: 30 });
    const starts = Promise.all(
      [1, 2].map(() => poller.start().then(() => onChange.mock.calls.length)),
    );
    await advance(250);
    expect([await starts, fetchedAt]).toEqual([
      [1, 1],
      [0, 100, 200],
    ]);
  });

  test('a tick during a fetch is skipped', async () => {
    const { poller, fetchedAt } = setUp({ takes: 150 });
    void poller.start();
    await advance(450);
    expect(fetchedAt).toEqual([0, 200, 400]);
  });

  test('an interval past 2^31 ms does not overflow', async () => {
    const { poller, fetchedAt } = setUp({ intervalMs: 2 ** 32 });
    await poller.start();
    await advance(2 ** 32);
    expect(fetchedAt).toEqual([0, 2 ** 32]);
  });

  test('stop clears every timer', async () => {
    const { poller } = setUp();
    poller.stop();
    await poller.start();
    poller.trigger();
    poller.stop();
    poller.trigger();
    expect(jest.getTimerCount()).toBe(0);
  });

  test.each([() => nap(50), () => nap(50).then(failWith(error))])(
    'no callback follows stop (%#)',
    async (work) => {
      const fetch = jest.fn(work);
      const { poller, onChange, onError } = setUp({ fetch });
      const started = poller.start();
      poller.trigger(0);
      await advance(10);
      poller.stop();
      await Promise.all([started, advance(500)]);
      expect([fetch, onChange, onError].map((fn) => fn.mock.calls.length)).toEqual([1, 0, 0]);
    },
  );

  test('a restart during a fetch drops the old result', async () => {
    const { poller, onChange, fetchedAt } = setUp({ takes: 50 });
    void poller.start();
    await advance(20);
    poller.stop();
    void poller.start();
    await advance(110);
    expect([onChange.mock.calls, fetchedAt]).toEqual([[[20, undefined]], [0, 20, 120]]);
  });
});

describe('trigger', () => {
  test('is debounced, by 1000 ms unless told otherwise', async () => {
    const { poller, fetchedAt } = setUp({ intervalMs: 60_000 });
    await poller.start();
    poller.trigger();
    await advance(900);
    poller.trigger();
    await advance(1100);
    poller.trigger(5);
    await advance(2000);
    expect(fetchedAt).toEqual([0, 1900, 2005]);
  });

  test('is not lost during a fetch', async () => {
    const { poller, fetchedAt } = setUp({ intervalMs: 60_000, debounceMs: 10, takes: 50 });
    void poller.start();
    poller.trigger();
    await advance(500);
    expect(fetchedAt).toEqual([0, 50]);
  });
});

describe('errors', () => {
  test.each([
    ['fetch', { fetch: failWith(error) }, 3],
    ['onChange', { onChange: failWith(error) }, 3],
    ['an async onChange', { onChange: () => Promise.reject(error) }, 3],
    ['comparator', { comparator: failWith(error) }, 2],
  ])('from %s go to onError, and polling goes on', async (_, options, count) => {
    const { poller, onError } = setUp(options);
    await poller.start();
    await advance(200);
    expect(onError.mock.calls).toEqual(Array(count).fill([error]));
  });

  test.each([undefined, failWith(error)])(
    'are logged if onError is missing or throws (%#)',
    async (onError) => {
      const log = jest.spyOn(console, 'error').mockImplementation(() => {});
      await setUp({ fetch: failWith(error), onError }).poller.start();
      await advance(100);
      expect(log.mock.calls).toEqual([[error], [error]]);
    },
  );

  test.each([
    ['fetch', undefined],
    ['onChange', undefined],
    ['intervalMs', undefined],
    ['intervalMs', 0],
    ['debounceMs', -1],
    ['comparator', 1],
    ['onError', 1],
    ['interval', 1],
  ])('a bad %s is named', (name, value) => {
    expect(() => setUp({ [name]: value })).toThrow(new RegExp(`^(Unknown option )?${name} `));
  });

  test('a bad debounce is named', () => {
    expect(() => setUp().poller.trigger(-1)).toThrow(/^debounceMs must be/);
  });
});

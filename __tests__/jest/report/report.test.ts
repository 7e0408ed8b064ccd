import assert from 'node:assert';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { waitFor } from '../../../src';
import { gistOf } from '../../../src/jest/report/gist';
import { failWith, nap, never, rejectionOf, reportOf } from '../../support/helpers';

afterEach(() => jest.useRealTimers());

/** Fails with each message in turn, 10 fake ms apart. */
function failuresOf(messages: unknown[]) {
  jest.useFakeTimers();
  setInterval(() => {}, 10);
  const callback = ({ attempt }: { attempt: number }) =>
    failWith(new Error(`${messages[attempt - 1]}`))();
  return rejectionOf(
    waitFor(callback, { interval: 10, maxAttempts: messages.length, timeout: 1e6 }),
  );
}

describe('the history', () => {
  test('lists distinct failures in order, with their times and counts', async () => {
    expect(
      reportOf(await failuresOf(['queued', 'queued', 'running', 'queued', 'crashed'])),
    ).toEqual([
      expect.stringMatching(
        /^Waited 40 ms on the fake clock \(\d{1,4} ms of real time\) and made 5 attempts:$/,
      ),
      '   0 ms  queued  (3 times)',
      '  20 ms  running',
      '  40 ms  crashed',
    ]);
  });

  test('keeps the first three and the last five of thousands', async () => {
    const [, ...lines] = reportOf(await failuresOf(Array.from({ length: 2000 }, (_, n) => n)));
    expect(lines.map((line) => line.trim())).toEqual([
      ...[0, 1, 2].map((n) => `${n * 10} ms  ${n}`),
      '… and 1992 more …',
      ...[1995, 1996, 1997, 1998, 1999].map((n) => `${n * 10} ms  ${n}`),
    ]);
  });

  test('stays short beside a huge diff', async () => {
    const huge = Array.from({ length: 3000 }, (_, n) => `row ${n} `.repeat(10));
    const error = await rejectionOf(waitFor(() => expect(huge).toEqual([1]), { maxAttempts: 2 }));
    expect(reportOf(error).join('\n').length).toBeLessThan(250);
  });
});

describe('the gist', () => {
  const called = jest.fn();
  beforeAll(() => void called('a'));

  test.each([
    [() => expect('a').toBe('b'), 'Received: "a"'],
    [() => expect([1]).toHaveLength(2), 'Received length: 1'],
    [() => expect({ a: 1, b: 2, c: 3 }).toEqual({ a: 0, b: 2, c: 0 }), '+ "a": 1, + "c": 3,'],
    [() => expect(['a - b + c']).toEqual(['a - b + c', 2]), '- 2,'],
    [() => expect([...'abcdefgh']).toEqual([0]), '+ "a", + "b", + "c", + "d", + "e", + "f",'],
    [() => expect(called).toHaveBeenCalledWith('b'), 'Received: "a"'],
    [() => expect(jest.fn()).toHaveBeenCalledWith(1), 'Number of calls: 0'],
    [() => expect(1).not.toBe(1), 'Expected: not 1'],
    [() => assert.strictEqual(1, 2), 'Expected values to be strictly equal: 1 !== 2'],
    [() => assert.deepStrictEqual({ a: 1, b: 2 }, { a: 1, b: 3 }), '+ b: 2'],
    [
      () => assert.deepEqual([1], [2]),
      'Expected values to be loosely deep-equal: [ 1 ] should loosely deep-equal [ 2 ]',
    ],
    [failWith(new Error('\nfirst: line\nnot Received: this')), 'first: line'],
    [failWith(new Error('\u001b[2;31mred\u001b[0m')), 'red'],
    [failWith(new RangeError()), 'RangeError'],
    [failWith({ code: 7 }), 'threw {"code":7}'],
    [() => false, 'returned false'],
  ])('of failure %#', (callback, gist) => {
    let outcome;
    try {
      outcome = { value: callback() };
    } catch (error) {
      outcome = { error };
    }
    expect(gistOf(outcome)).toBe(gist);
  });
});

describe('hints', () => {
  test('there are none for a plain failure', async () => {
    expect(reportOf(await rejectionOf(waitFor(() => false, 0)))).toEqual([
      expect.stringMatching(/^Waited \d{1,4} ms on the real clock and made 1 attempt:$/),
      expect.stringMatching(/^ {2}\d+ ms {2}returned false$/),
    ]);
  });

  test('an attempt that does I/O has ended when its wait has, and is not said to hang', async () => {
    let running = 0;
    const callback = async ({ attempt }: { attempt: number }) => {
      running++;
      // The first is slow, so that no machine makes the last one slow beside it.
      await (attempt === 1 ? nap(150) : readFile(__filename));
      running--;
      return false;
    };
    const error = await rejectionOf(waitFor(callback, { timeout: 600, interval: 60_000 }));
    expect([running, reportOf(error).join()]).toEqual([0, expect.not.stringContaining('Hint')]);
  });

  test('an attempt that hangs', async () => {
    expect(reportOf(await rejectionOf(waitFor(never, 0))).slice(1)).toEqual([
      'Hint: attempt 1 had not settled. Attempts never overlap, so one that hangs blocks the rest.',
    ]);
  });

  test.each([false, true])(
    'a fake timer past the timeout (legacy: %s)',
    async (legacyFakeTimers) => {
      jest.useFakeTimers({ legacyFakeTimers });
      expect(reportOf(await rejectionOf(waitFor(() => false, 0))).join()).not.toContain('Hint');
      setTimeout(() => {}, 900);
      expect(reportOf(await rejectionOf(waitFor(() => false, 10))).at(-1)).toBe(
        'Hint: a fake timer is still pending, due 890 ms later. To reach it, raise timeout.',
      );
    },
  );

  test('real work is blamed only under fake timers', async () => {
    const child = spawn(process.execPath, ['-e', 'process.stdin.resume()']);
    const hints = async () => reportOf(await rejectionOf(waitFor(() => false, 5))).slice(2);
    const onRealClock = await hints();
    jest.useFakeTimers();
    const onFakeClock = await hints();
    child.stdin.end();
    await once(child, 'close');
    expect(onRealClock).toEqual([]);
    expect(onFakeClock).toEqual([
      expect.stringMatching(/^Hint: the wait gave up ahead of a child process/),
    ]);
  });
});

describe('the error', () => {
  const fail = (error: unknown, message?: string) =>
    rejectionOf(waitFor(failWith(error), { timeout: 0, message }));

  test('keeps its message and stack, with the report after them', async () => {
    const error = new Error('plain');
    const { stack } = error;
    await fail(error);
    expect(error.message).toBe('plain');
    expect(error.stack).toBe([stack, ' ', ...reportOf(error)].join('\n'));
    expect(Object.keys(error)).toEqual([]);
  });

  test('gets one report and one label, however often it is thrown', async () => {
    const error = new Error('Error');
    await fail(error, 'first');
    await fail(error, 'second');
    expect(error.stack).toMatch(/^Error: second: Error\n/);
    expect(error.stack!.match(/Waited/g)).toHaveLength(1);
    expect((await fail(error)).message).toBe('Error');
  });

  test('keeps a change made to it between two waits', async () => {
    const error = await fail(new Error('old'));
    Object.assign(error, { message: 'new', stack: 'Error: new' });
    expect((await fail(error)).stack).toMatch(/^Error: new\n/);
  });

  test('keeps the label of a nested wait, but not its report', async () => {
    const nested = (message: string) =>
      rejectionOf(
        waitFor(() => fail(new Error('plain'), 'inner').then(Promise.reject.bind(Promise)), {
          maxAttempts: 1,
          message,
        }),
      );
    const error = await nested('outer');
    expect(error.message).toBe('outer: inner: plain');
    expect(error.stack.match(/Waited/g)).toHaveLength(1);
    expect((await nested('inner')).message).toBe('inner: plain');
  });

  test('from node:assert is marked as having a message of its own once labelled', async () => {
    const { generatedMessage: plain } = await fail(new assert.AssertionError({ actual: 1 }));
    const { generatedMessage: labelled } = await fail(
      new assert.AssertionError({ actual: 1 }),
      'label',
    );
    expect([plain, labelled]).toEqual([true, false]);
    expect(await fail(new Error('other'), 'label')).not.toHaveProperty('generatedMessage');
  });

  test('is labelled without a message or a stack too', async () => {
    const bare = Object.assign(new Error(), { stack: undefined });
    expect((await fail(bare, 'label')).stack).toMatch(/^label: Error\n/);
  });

  test('if frozen and to be labelled, is the cause of a new one', async () => {
    const cause = Object.freeze(new Error('frozen'));
    const error = await fail(cause, 'label');
    expect(error).toMatchObject({ message: 'label: frozen', cause });
    expect(error.stack).toMatch(/^Error: label: frozen\n.*report\.test[^]*Waited/);
  });

  test("gains the caller's line if its own stack lacks it", async () => {
    const error = await rejectionOf(
      waitFor(() => readFile(`${__filename}.missing`.replace('report', 'x')), { maxAttempts: 1 }),
    );
    expect(error.code).toBe('ENOENT');
    expect(error.stack).toMatch(/\n\s+at .*report\.test\.ts:\d+:\d+\)?\n \nWaited/);
  });
});

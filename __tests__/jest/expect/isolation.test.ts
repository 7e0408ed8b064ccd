import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { eventually, waitFor, type AttemptContext } from '../../../src';
import { failWith, nap, rejectionOf } from '../../support/helpers';

const assertOnce = () => expect(1).toBe(1);

describe('assertion counts', () => {
  async function countedBy(work: () => Promise<unknown>) {
    const before = { ...expect.getState() };
    await work().catch(() => {});
    const after = expect.getState();
    return [
      after.assertionCalls - before.assertionCalls,
      after.numPassingAsserts - before.numPassingAsserts,
    ];
  }
  const thirdTime = ({ attempt }: AttemptContext) => (assertOnce(), expect(attempt).toBe(3));

  test('are those of the last attempt, whether it passed or failed', async () => {
    expect(await countedBy(() => waitFor(thirdTime))).toEqual([2, 2]);
    expect(await countedBy(() => waitFor(thirdTime, { maxAttempts: 2 }))).toEqual([2, 1]);
  });

  test('and so on abort', async () => {
    const controller = new AbortController();
    const onRetry = ({ attempt }: { attempt: number }) => attempt === 2 && controller.abort();
    expect(
      await countedBy(() => waitFor(thirdTime, { onRetry, signal: controller.signal })),
    ).toEqual([2, 1]);
  });

  test("a nested wait's belong to the attempt around it", async () => {
    expect(
      await countedBy(() =>
        waitFor((context) => waitFor(thirdTime).then(() => thirdTime(context))),
      ),
    ).toEqual([4, 4]);
  });

  test('each of several waits at once has its own, and so does the test', async () => {
    const slow = (ms: number) => waitFor((context) => nap(ms).then(() => thirdTime(context)));
    expect(await countedBy(() => Promise.all([slow(1), slow(5), nap(2).then(assertOnce)]))).toEqual(
      [5, 5],
    );
  });

  test("what an attempt leaves running counts as the test's", async () => {
    const leftover = ({ attempt }: AttemptContext) =>
      attempt === 1 ? (void nap(1).then(assertOnce), false) : nap(5);
    expect(await countedBy(() => waitFor<unknown>(leftover))).toEqual([1, 1]);
  });

  test('an abandoned attempt counts nothing', async () => {
    let finish!: () => void;
    const late = () => new Promise<void>((resolve) => (finish = resolve)).then(assertOnce);
    expect(
      await countedBy(() => rejectionOf(waitFor(late, 0)).then(() => (finish(), nap(1)))),
    ).toEqual([0, 0]);
  });

  test('work that an ended wait had started counts again', async () => {
    let finish!: () => void;
    await waitFor(() => void new Promise<void>((resolve) => (finish = resolve)).then(assertOnce));
    const duringAnother = () => Promise.all([waitFor(() => nap(1)), finish()]);
    expect(await countedBy(duringAnother)).toEqual([1, 1]);
  });

  test('a wait that its wrapper abandons counts nothing', async () => {
    const wrapper = (run: () => Promise<unknown>) => (
      void run(),
      Promise.reject(new Error('broken'))
    );
    expect(
      await countedBy(() => rejectionOf(waitFor(thirdTime, { wrapper })).then(() => nap(1))),
    ).toEqual([0, 0]);
  });

  test("Jest's state is plain again afterwards", async () => {
    await waitFor(async () => true);
    const field = Object.getOwnPropertyDescriptor(expect.getState(), 'assertionCalls');
    expect(field).toEqual({ value: 0, writable: true, enumerable: true, configurable: true });
  });

  test('a state that is reshaped is left alone', async () => {
    const state = expect.getState();
    const errors = state.suppressedErrors;
    Object.defineProperty(state, 'suppressedErrors', { get: () => errors });
    const counts = await countedBy(() => waitFor(thirdTime));
    Object.defineProperty(state, 'suppressedErrors', { value: errors, writable: true });
    expect(counts).toEqual([6, 4]);
  });
});

describe('snapshots, on a SnapshotState of their own', () => {
  const folder = mkdtempSync(join(tmpdir(), 'snapshots-'));
  afterAll(() => rmSync(folder, { recursive: true }));

  /** Runs `work` against stored values, and tells what Jest would save and report. */
  async function against(
    stored: string[],
    updateSnapshot: string,
    work: () => Promise<unknown>,
    reshape = {},
  ) {
    const { snapshotState: own, currentTestName, suppressedErrors } = expect.getState();
    const path = join(folder, 'file.snap');
    const entries = stored.map(
      (value, n) => `exports[\`${currentTestName} ${n + 1}\`] = \`"${value}"\`;`,
    );
    writeFileSync(
      path,
      ['// Jest Snapshot v1, https://jestjs.io/docs/snapshot-testing', ...entries].join('\n'),
    );
    const state = new own.constructor(path, { updateSnapshot, snapshotFormat: own.snapshotFormat });
    expect.setState({ snapshotState: Object.assign(state, reshape) });
    const error = await work().then(
      () => undefined,
      (thrown) => thrown,
    );
    expect.setState({ snapshotState: own });
    const counts = ['added', 'matched', 'unmatched', 'updated'].map((key) => [key, state[key]]);
    counts.push(
      ['obsolete', state.getUncheckedCount()],
      ['suppressed', suppressedErrors.splice(0).length],
    );
    counts.push(['inline', state._inlineSnapshots.length], ['error', error]);
    return {
      saved: Object.values<string>(state._snapshotData).map((text) => text.replaceAll('"', '')),
      ...Object.fromEntries(counts.filter(([, value]) => value)),
    };
  }
  const snap = (value: unknown) => expect(value).toMatchSnapshot();
  const changing = ({ attempt }: AttemptContext) => (attempt < 3 ? 'early' : 'late');
  const thrice = { maxAttempts: 3 };
  const mismatch = expect.objectContaining({ message: expect.stringContaining('Snapshot name') });

  test.each(['none', 'new', 'all'])(
    'are retried and keep their keys (update: %s)',
    async (mode) => {
      const work = async () => {
        snap('a');
        await waitFor((context) => (snap('b'), snap(changing(context))));
        snap('d');
      };
      const saved = ['a', 'b', 'late', 'd'];
      expect(await against(saved, mode, work)).toEqual({ saved, matched: 4 });
    },
  );

  test('a failing wait counts once, reports each mismatch once and writes nothing', async () => {
    const work = () => waitFor(() => ['a', 'x', 'y', 'new'].forEach(snap), thrice);
    const saved = ['a', 'b', 'c'];
    expect(await against(saved, 'new', work)).toEqual({
      saved,
      matched: 1,
      unmatched: 2,
      suppressed: 1,
      error: mismatch,
    });
  });

  test('a mismatch before a throw is not lost, nor updated', async () => {
    const error = new Error('boom');
    const work = () => waitFor(() => (snap('x'), failWith(error)()), thrice);
    expect(await against(['a'], 'all', work)).toEqual({
      saved: ['a'],
      unmatched: 1,
      suppressed: 1,
      error,
    });
  });

  test('an aborted wait keeps its key and counts nothing', async () => {
    const controller = new AbortController();
    const options = { signal: controller.signal, onRetry: () => controller.abort('why') };
    const work = () => waitFor(() => (snap('a'), snap('x')), options).finally(() => snap('c'));
    const saved = ['a', 'b', 'c'];
    expect(await against(saved, 'all', work)).toEqual({ saved, matched: 1, error: 'why' });
  });

  test('-u writes the last value and resolves with it', async () => {
    let value;
    const work = async () =>
      (value = await waitFor(
        (context) => (snap('a'), snap(changing(context)), context.attempt),
        thrice,
      ));
    expect(await against(['a', 'old'], 'all', work)).toEqual({
      saved: ['a', 'late'],
      matched: 1,
      updated: 1,
    });
    expect(value).toBe(3);
  });

  test('-u writes nothing if the callback also returned false', async () => {
    const work = () => waitFor(() => (snap('x'), false), thrice);
    expect(await against(['a'], 'all', work)).toEqual({
      saved: ['a'],
      unmatched: 1,
      error: mismatch,
    });
  });

  test('wrong properties are retried, and -u does not mend them', async () => {
    const withProperties = (context: AttemptContext) =>
      expect({ is: changing(context) }).toMatchSnapshot({ is: 'late' });
    expect(await against([], 'new', () => waitFor(withProperties))).toEqual({
      saved: [expect.stringContaining('late')],
      added: 1,
    });
    const work = () =>
      waitFor((context) => (withProperties(context), snap('x')), { maxAttempts: 2 });
    const saved = ['a', 'b'];
    expect(await against(saved, 'all', work)).toEqual({
      saved,
      unmatched: 2,
      suppressed: 1,
      error: mismatch,
    });
  });

  test('-u mends a mismatch beside any number of matches', async () => {
    const work = () => waitFor(() => ['a', 'b', 'x'].forEach(snap), thrice);
    expect(await against(['a', 'b', 'c'], 'all', work)).toEqual({
      saved: ['a', 'b', 'x'],
      matched: 2,
      updated: 1,
    });
  });

  test('a snapshot that only a failed attempt reached is still obsolete', async () => {
    const work = () => waitFor(({ attempt }) => (attempt === 1 ? (snap('a'), false) : true));
    expect(await against(['a'], 'none', work)).toEqual({ saved: ['a'], obsolete: 1 });
  });

  test('an abort after a mismatch and a throw leaves no suppressed error', async () => {
    const controller = new AbortController();
    const options = { signal: controller.signal, onRetry: () => controller.abort('why') };
    const work = () => waitFor(() => (snap('x'), failWith('thrown')()), options);
    expect(await against(['a'], 'none', work)).toEqual({ saved: ['a'], error: 'why' });
  });

  test('a value is saved as it was at the call', async () => {
    const list = ['first'];
    const { saved } = await against([], 'new', () =>
      waitFor(() => (snap(list), list.push('second'))),
    );
    expect(saved).toEqual(['\n[\n  first,\n]\n']);
  });

  test('a nested wait writes only through the attempt that passes', async () => {
    const work = () =>
      waitFor(async (context) => {
        snap('outer');
        await waitFor(() => snap('stored'));
        await waitFor(() => snap(changing(context)));
        return context.attempt === 3;
      });
    expect(await against(['outer', 'stored'], 'new', work)).toEqual({
      saved: ['outer', 'stored', 'late'],
      matched: 2,
      added: 1,
    });
  });

  test('waits at once each find their key', async () => {
    const work = () =>
      Promise.all([waitFor(() => snap('b')), waitFor((context) => snap(changing(context)))]);
    expect(await against(['late', 'b'], 'none', work)).toEqual({
      saved: ['late', 'b'],
      matched: 2,
    });
  });

  test('a key taken from under a passing attempt is an error', async () => {
    const work = () => Promise.all([waitFor(() => snap('a')), waitFor(() => snap('a'))]);
    const { error } = await against(['a', 'b'], 'none', work);
    expect(error.message).toMatch(
      /^Another snapshot took .* Give snapshots in concurrent waits a hint/,
    );
  });

  test('a new inline snapshot is queued once', async () => {
    const work = () =>
      waitFor(({ attempt }) => (expect(attempt).toMatchInlineSnapshot(), attempt === 3));
    expect(await against([], 'new', work)).toEqual({ saved: [], added: 1, inline: 1 });
  });

  test("eventually's mismatch points at the caller", async () => {
    const { error } = await against(['a'], 'none', () =>
      eventually(() => 'x', thrice).toMatchSnapshot(),
    );
    expect(error.stack.match(/^\s+at .*/m)[0]).toContain(__filename);
  });

  test.each([{ _updateSnapshot: 0 }, { snapshotFormat: undefined }, { fail: 0 }])(
    'with a reshaped state (%p), a mismatch goes to Jest as in a plain wait',
    async (reshape) => {
      const result = await against(['a'], 'none', () => waitFor(() => snap('x')), reshape);
      expect(result).toEqual({ saved: ['a'], unmatched: 1, suppressed: 1 });
    },
  );
});

describe('after an attempt that never settles', () => {
  async function walksFor(assertions: number, declare = () => {}) {
    let release = () => {};
    const held = new Promise<void>((resolve) => (release = resolve));
    await waitFor(() => held, 1).catch(() => {});
    const walk = jest.spyOn(require('../../../src/node/call-stack'), 'callerOf');
    declare();
    for (let n = 0; n < assertions; n++) expect(n).toBe(n);
    const walks = walk.mock.calls.length;
    walk.mockRestore();
    release();
    return walks;
  }

  test('the stack is walked for only the first assertions of a test', async () => {
    expect(await walksFor(1000)).toBeLessThan(500);
  });

  test('but for all of them in a test that counts them', async () => {
    expect(await walksFor(200, () => expect.assertions(201))).toBeGreaterThanOrEqual(200);
  });
});

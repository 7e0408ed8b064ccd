import { firstRow, keepsBusy, mayEndInTime, rowOf } from '../../src/host/pending/status';
import { Chain } from '../../src/host/pending/silence';
import type { IoWork, TimerWork, Work } from '../../src/host/pending/work';

const LIMIT = 1000;

function timer(state: TimerWork['state'], dueIn?: number, heldFor = 0): Work {
  const chain = new Chain();
  Chain.charge([chain, chain], heldFor, LIMIT);
  return { kind: 'timer', state, name: '', chain, dueIn, identity: {} };
}
const io = (kind: IoWork['kind'], state: IoWork['state'], silentFor = 0): IoWork => ({
  kind,
  state,
  silentFor,
  name: '',
  hasOwnClock: false,
});

// The wait is 200 ms old and has 3000 left. The last two columns: with realTimeout above 0, and at 0.
test.each<[string, Work, string, boolean, boolean]>([
  ['an immediate', timer('running', undefined, 999), 'running', true, true],
  ['an endless chain', timer('running', undefined, 1000), 'quiet', false, false],
  ['a real timer', timer('owed', 1000), 'owed', true, true],
  ['one that is far off', timer('owed', 3000), 'quiet', true, true],
  ['one that is past the end', timer('owed', 3001), 'quiet', false, false],
  ['one of an endless chain', timer('owed', 20, 1000), 'quiet', true, true],
  ["an unref'd one", timer('idle', 20), 'quiet', false, false],
  ['a request', io('request', 'owed', 999), 'owed', true, true],
  ['one that went stale in this wait', io('request', 'owed', 1000), 'quiet', true, true],
  ['one that was stale before', io('request', 'owed', 1200), 'quiet', false, false],
  ['a slow reply', io('socket', 'owed', 1199), 'listening', true, true],
  ['a long poll', io('socket', 'owed', 1200), 'listening', true, false],
  ['an idle connection', io('socket', 'listening'), 'listening', true, false],
  ["an unref'd one", io('socket', 'idle', 5000), 'quiet', false, false],
  ['a new child', io('child', 'owed'), 'owed', true, true],
  ['an old child', io('child', 'owed', 1000), 'listening', true, false],
])('%s', (_, work, row, ...isAwaited) => {
  const wait = { age: 200, timeLeft: 3000, holdLimit: LIMIT };
  expect(rowOf(work, LIMIT)).toBe(row);
  expect([true, false].map((listens) => mayEndInTime(work, { ...wait, listens }))).toEqual(
    isAwaited,
  );
});

// The wait is 3000 ms old.
test.each<[string, Work, boolean]>([
  ['an endless chain', timer('running', undefined, 5000), true],
  ['a real timer', timer('owed', 2), false],
  ['a request, however old', io('request', 'owed', 60_000), true],
  ['a child, however old', io('child', 'owed', 60_000), true],
  ['an idle connection', io('socket', 'listening'), false],
  ['a stream', { ...io('socket', 'owed', 999), doubt: 'mayHaveEnded' }, true],
  ['one that has fallen silent', { ...io('socket', 'owed', 1000), doubt: 'mayHaveEnded' }, false],
  ['a slow reply', { ...io('socket', 'owed', 3999), doubt: 'mayNeverAnswer' }, true],
  ['none since before the wait', { ...io('socket', 'owed', 4000), doubt: 'mayNeverAnswer' }, false],
])('whether it keeps the process busy: %s', (_, work, isBusy) => {
  expect(keepsBusy(work, 3000)).toBe(isBusy);
});

test('the first row that holds decides', () => {
  const all = [
    timer('idle', 20),
    io('socket', 'listening'),
    io('request', 'owed'),
    timer('running'),
  ];
  const rows = [0, 1, 2, 3, 4].map((count) => firstRow(all.slice(0, count), LIMIT));
  expect(rows).toEqual(['quiet', 'quiet', 'listening', 'owed', 'running']);
});

test('a chain is endless once it has used up the limit, and until a wait allows more', () => {
  const chain = new Chain();
  const after = (ms: number, limit: number) => (Chain.charge([chain], ms, limit), chain.isEndless);
  expect([chain.isEndless, after(9, 10), after(1, 10), after(1, 20)]).toEqual([
    false,
    false,
    true,
    false,
  ]);
});

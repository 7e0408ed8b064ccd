import { Chain } from '../../src/work/resources/chain';
import { busiest, isInBackground, statusOf } from '../../src/work/status';
import { patienceToBeIdle, patienceToGiveUp, patienceUpTo } from '../../src/work/status';
import type { GuessedWork, TimerWork, Work } from '../../src/work/resources/work';

function timer(state: TimerWork['state'], dueIn?: number, waitedFor = 0): Work {
  const chain = new Chain();
  Chain.charge([chain, chain], waitedFor, 1000);
  return { kind: 'timer', state, name: '', chain, dueIn, identity: {} };
}
const io = { name: '', hasOwnClock: false };
const known = (silentFor: number, canPush = false): Work => ({
  ...io,
  kind: 'known',
  silentFor,
  canPush,
});
const guessed = (expecting: GuessedWork['expecting'], silentFor: number, canPush = true): Work => ({
  ...io,
  kind: 'guessed',
  expecting,
  silentFor,
  canPush,
});

// Each wait is 200 ms old.
const ASKERS = [
  patienceUpTo(1000),
  patienceToGiveUp(1000, 200, 3000),
  patienceToBeIdle(200, undefined),
  patienceToBeIdle(200, 50),
];

test.each<[string, Work, string]>([
  ['an immediate', timer('running', undefined, 999), 'running running running running'],
  ['an endless chain', timer('running', undefined, 1000), 'idle idle running running'],
  ['a real timer', timer('scheduled', 1000), 'pending pending idle idle'],
  ['one that is overdue', timer('scheduled', -1), 'pending pending idle idle'],
  ['one that is far off', timer('scheduled', 3000), 'idle pending idle idle'],
  ['one that is past the end', timer('scheduled', 3001), 'idle idle idle idle'],
  ['one of an endless chain', timer('scheduled', 20, 1000), 'idle pending idle idle'],
  ["an unref'd one", timer('background', 20), 'idle idle idle idle'],
  ['a request', known(999), 'pending pending pending pending'],
  ['one that went stale in this wait', known(1000), 'idle pending pending pending'],
  ['one that was stale before', known(1200), 'idle idle pending pending'],
  ['a long poll over HTTP', known(1200, true), 'listening listening pending pending'],
  ['a query', guessed('reply', 49), 'pending pending pending pending'],
  ['a slower one', guessed('reply', 999), 'pending pending pending listening'],
  [
    'one that went stale in this wait',
    guessed('reply', 1199),
    'listening pending pending listening',
  ],
  ['one that was stale before', guessed('reply', 1200), 'listening listening listening listening'],
  ["an addon's", guessed('reply', 1200, false), 'idle idle idle idle'],
  ['a stream', guessed('more', 999), 'pending pending pending listening'],
  ['one that has fallen silent', guessed('more', 1000), 'listening pending listening listening'],
  ['a read just now', guessed('tail', 49), 'pending pending pending pending'],
  ['one within the tail', guessed('tail', 99), 'pending pending pending listening'],
  ['one before that', guessed('tail', 100), 'listening listening listening listening'],
  ['a whole reply', guessed('nothing', 0), 'listening listening listening listening'],
  ["one on an unref'd socket", guessed('nothing', 0, false), 'idle idle idle idle'],
  ['a new child', guessed('exit', 999), 'pending pending pending listening'],
  ['an old child', guessed('exit', 60_000), 'listening listening pending listening'],
  [
    'one that grew old in this wait',
    guessed('exit', 1000),
    'listening listening pending listening',
  ],
])(
  '%s: to the clock, to a wait that is giving up, to waitForIdle, and with maxSilence',
  (_, work, row) => {
    expect(ASKERS.map((patience) => statusOf(work, patience)).join(' ')).toBe(row);
  },
);

test('a long maxSilence lengthens each guess but the tail, whenever the wait began', () => {
  const work = [guessed('reply', 4000), guessed('more', 4000), guessed('tail', 100)];
  const statuses = work.map((piece) => statusOf(piece, patienceToBeIdle(0, 5000)));
  expect(statuses).toEqual(['pending', 'pending', 'listening']);
});

test.each<[string, Work, boolean]>([
  ["an unref'd timer", timer('background', 20), true],
  ['a timer', timer('scheduled', 20), false],
  ['a stale request', known(5000), false],
  ["an addon's", guessed('reply', 5000, false), false],
  ['an idle connection', guessed('nothing', 5000), false],
  ["an unref'd one", guessed('nothing', 0, false), true],
  ['one within its tail', guessed('tail', 99, false), false],
  ['one after that', guessed('tail', 100, false), true],
])('whether a report leaves out %s', (_, work, isLeftOut) => {
  expect(isInBackground(work)).toBe(isLeftOut);
});

test('the busiest work decides', () => {
  const all = ['idle', 'listening', 'pending', 'running'] as const;
  expect([0, 1, 2, 3, 4].map((count) => busiest(all.slice(0, count)))).toEqual(['idle', ...all]);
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

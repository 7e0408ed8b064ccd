import type { Horizon } from '../../src/fake-clock/horizon';
import { decideSkip, needsWallPace, type Facts } from '../../src/skip-sleeps/rule';
import { Chain } from '../../src/work/resources/chain';
import type { GuessedWork, Work } from '../../src/work/resources/work';

const QUIET: Facts = {
  isRealTimeAsked: false,
  hasFakeTimers: false,
  isLastResort: false,
  listeningTime: 1000,
  work: [],
  callbacksFor: undefined,
  engineWork: [],
  otherClocks: [],
  isWriteRecent: false,
  nextTimerIn: 50,
  nextTargetIn: 300,
  isSlowZeroMsNext: false,
  waits: [],
};

const local = { canPush: false, hasOwnClock: false };
const guessed = (name: string, expecting: GuessedWork['expecting'], changes = {}) => ({
  work: [
    {
      kind: 'guessed',
      name,
      expecting,
      silentFor: 5000,
      canPush: true,
      hasOwnClock: true,
      ...changes,
    },
  ] as Work[],
});
const socket = (expecting: GuessedWork['expecting'], silentFor = 5000) =>
  guessed('a socket', expecting, { silentFor });
const addon = (silentFor: number) => guessed('an addon', 'reply', { ...local, silentFor });
const file = (silentFor: number) => ({
  work: [{ kind: 'known', name: 'a file', silentFor, ...local }] as Work[],
});
function immediates(waitedFor: number) {
  const chain = new Chain();
  Chain.charge([chain], waitedFor, Infinity);
  return {
    work: [{ kind: 'timer', state: 'running', name: 'a chain', chain, identity: {} }] as Work[],
  };
}
const HORIZON = { timeLeft: 1000, endsOnTime: false, needsDeadline: true, isListening: false };
const wait = (changes: Partial<Horizon> = {}, keepsRealPace = false) => ({
  waits: [{ horizon: { ...HORIZON, ...changes }, keepsRealPace }],
});
const attempting = { waits: [{ horizon: undefined, keepsRealPace: false }] };
const noTarget = { nextTargetIn: Infinity };
const lastResort = { isLastResort: true };

test.each<[string, Partial<Facts>, string, 'slow' | 'wall']>([
  ['nothing', {}, 'skip 50', 'slow'],
  ['no timer worth a skip', noTarget, 'stay', 'slow'],
  ['a timer that is about to run', { nextTimerIn: 0 }, 'await', 'slow'],
  ['keepRealTime', { isRealTimeAsked: true }, 'stay: keepRealTime()', 'wall'],
  ['fake timers and a real one', { hasFakeTimers: true }, 'stay: fake timers', 'wall'],
  ['fake timers alone', { hasFakeTimers: true, ...noTarget }, 'stay: fake timers', 'slow'],
  [
    'fake timers and a wait',
    { hasFakeTimers: true, ...noTarget, ...wait() },
    'stay: fake timers',
    'wall',
  ],

  ['a file request', file(999), 'await', 'slow'],
  ['a slow one', file(1000), 'withhold: a file', 'slow'],
  ['a slow one, within realTimeout', { ...file(1000), listeningTime: 1001 }, 'await', 'slow'],
  ['immediates', immediates(999), 'await', 'slow'],
  ['an endless chain of them', immediates(1000), 'withhold: a chain', 'slow'],
  ['callbacks', { callbacksFor: 999 }, 'await', 'slow'],
  ['an endless chain of those', { callbacksFor: 1000 }, 'withhold: a chain of callbacks', 'slow'],
  ["an addon's request", addon(999), 'await', 'slow'],
  ['one that may be a listener', addon(1000), 'withhold: an addon', 'wall'],
  ['a request to this process', guessed('a request', 'program', local), 'skip 50', 'slow'],
  ["V8's compiler", { engineWork: ['a compiler'] }, 'withhold: a compiler', 'slow'],
  ['a watcher', { otherClocks: ['a watcher'], isWriteRecent: true }, 'withhold: a watcher', 'wall'],
  ['a write', { isWriteRecent: true }, 'withhold: a file that was just written', 'slow'],

  ['a connection with recent traffic', socket('nothing', 999), 'await: a socket', 'wall'],
  ['a silent one', socket('nothing', 1000), 'withhold: a socket', 'wall'],
  ['one with realTimeout: 0', { ...socket('nothing', 1), listeningTime: 0 }, 'skip 50', 'slow'],
  ['a query with that', { ...socket('reply', 1), listeningTime: 0 }, 'await: a socket', 'wall'],
  ['a slow one', { ...socket('reply'), listeningTime: 0 }, 'withhold: a socket', 'wall'],

  ['the last resort', { ...socket('nothing'), ...lastResort }, 'skip 50: a socket', 'wall'],
  [
    'the last resort and traffic',
    { ...socket('reply', 999), ...lastResort },
    'await: a socket',
    'wall',
  ],

  ['a wait with a timer ahead', wait({ isListening: true }), 'skip 50', 'slow'],
  ['a wait that ends before it', wait({ timeLeft: 299, isListening: true }), 'listen', 'slow'],
  ['one that has listened', wait({ timeLeft: 299 }), 'skip 50', 'slow'],
  [
    'one that needs no deadline',
    { ...wait({ needsDeadline: false }), ...noTarget },
    'listen',
    'slow',
  ],
  [
    'fastForward(ms)',
    { ...wait({ endsOnTime: true, isListening: true }), ...noTarget },
    'skip 50',
    'slow',
  ],
  [
    'a wait that listens to a socket',
    { ...wait({ timeLeft: 0, isListening: true }), ...socket('nothing') },
    'stay: a socket',
    'wall',
  ],
  ["advanceTimers: 'realTime'", wait({}, true), 'listen', 'wall'],
  ['an attempt', attempting, 'stay', 'slow'],
  [
    'an attempt and a slow 0 ms timer',
    { ...attempting, isSlowZeroMsNext: true, nextTimerIn: 1 },
    'skip 1',
    'slow',
  ],
  [
    'a wait without a timer of its own',
    { ...wait(), ...noTarget, nextTimerIn: Infinity },
    'stay',
    'slow',
  ],
])('beside %s (%#)', (_, changes, expected, pace) => {
  const facts = { ...QUIET, ...changes };
  const { action, ms, holders } = decideSkip(facts);
  const names = [...new Set(holders)].join();
  const verdict = `${action}${ms ? ` ${ms}` : ''}${names && `: ${names}`}`;
  expect([verdict, needsWallPace(facts) ? 'wall' : 'slow']).toEqual([expected, pace]);
});

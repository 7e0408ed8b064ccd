import { decide, type Action, type Facts } from '../../src/fake-clock/decide';
import type { Needs, Moment } from '../../src/fake-clock/needs';

const wait = (changes: Partial<Needs> = {}): Needs => ({
  mode: 'move',
  isListening: false,
  listensUpToSilence: Infinity,
  keepsRealPace: false,
  timeLeft: 1000,
  endsOnTime: false,
  needsDeadline: true,
  maxMove: { following: 50, toTimer: 900, withoutTimer: 70 },
  wakeFrom: 'never',
  ...changes,
});
/** Beside a wait that asks for nothing, so that one is enough. */
const one = (changes: Partial<Needs>) => ({ waits: [wait(), wait(changes)] });

const QUIET: Facts = {
  process: 'idle',
  silentFor: 500,
  fakeTimerIn: 300,
  realTimerIn: Infinity,
  mayRunDueTimer: true,
  isTestAdvancing: false,
  hasTriedBeforeJump: false,
  waits: [wait()],
};

const runDueTimer: Action = { kind: 'runDueTimer' };
const standStill: Action = { kind: 'standStill' };
const wake = (moment: Moment): Action => ({ kind: 'wake', moment });
const follow = (atMost: number): Action => ({ kind: 'followWallTime', atMost });
const jump = (atMost: number): Action => ({ kind: 'jump', atMost });
const listening = one({ isListening: true });
const realPace = one({ keepsRealPace: true });

test.each<[string, Partial<Facts>, Action]>([
  ['quiet', {}, jump(900)],
  ['quiet, though a wait listens', listening, jump(900)],
  ['running', { process: 'running' }, standStill],
  ['pending', { process: 'pending' }, follow(50)],
  ['pending by a real timer', { process: 'pending', realTimerIn: 20 }, follow(20)],
  ['listening', { process: 'listening', ...listening }, follow(50)],
  [
    'listening to what has just fallen silent',
    { process: 'listening', ...one({ isListening: true, listensUpToSilence: 501 }) },
    follow(50),
  ],
  [
    'but not for longer',
    { process: 'listening', ...one({ isListening: true, listensUpToSilence: 500 }) },
    jump(900),
  ],
  ['listening, past realTimeout', { process: 'listening' }, jump(900)],

  [
    'a timer is due',
    { fakeTimerIn: 0, process: 'running', ...one({ wakeFrom: 'running' }) },
    runDueTimer,
  ],
  ['a due timer of an endless chain', { fakeTimerIn: 0, mayRunDueTimer: false }, jump(900)],
  ['a due timer during an attempt', { fakeTimerIn: 0, ...one({ mode: 'hold' }) }, standStill],
  [
    'a flush runs an endless chain',
    { fakeTimerIn: 0, mayRunDueTimer: false, ...one({ mode: 'flush' }) },
    runDueTimer,
  ],
  ['a freeze lets no time pass', one({ mode: 'freeze', keepsRealPace: true }), standStill],
  [
    'a flush during an attempt',
    { fakeTimerIn: 0, waits: [wait({ mode: 'flush' }), wait({ mode: 'hold' })] },
    standStill,
  ],
  ['the test advances', { fakeTimerIn: 0, isTestAdvancing: true }, standStill],

  [
    'a wait wakes while running',
    { process: 'running', ...one({ wakeFrom: 'running' }) },
    wake('running'),
  ],
  [
    'one that wakes once stopped does not',
    { process: 'running', ...one({ wakeFrom: 'stopped' }) },
    standStill,
  ],
  [
    'it does when pending',
    { process: 'pending', ...one({ wakeFrom: 'stopped' }) },
    wake('stopped'),
  ],
  ['and while held', { isTestAdvancing: true, ...one({ wakeFrom: 'running' }) }, wake('stopped')],
  ['before a jump', one({ wakeFrom: 'beforeJump' }), wake('beforeJump')],
  ['but only once', { hasTriedBeforeJump: true, ...one({ wakeFrom: 'beforeJump' }) }, jump(900)],
  [
    'and not before following',
    { process: 'pending', ...one({ wakeFrom: 'beforeJump' }) },
    follow(50),
  ],

  ['a timer at the very end', { fakeTimerIn: 1000, ...listening }, jump(900)],
  ['a timer past the end', { fakeTimerIn: 1001 }, jump(70)],
  ["a timer past another wait's end", one({ timeLeft: 299 }), jump(70)],
  ['no timer', { fakeTimerIn: Infinity }, jump(70)],
  ['no timer, within realTimeout', { fakeTimerIn: Infinity, ...listening }, follow(50)],
  [
    'no timer and no end',
    { fakeTimerIn: Infinity, waits: [wait({ needsDeadline: false })] },
    follow(50),
  ],
  [
    'beside a wait that has one',
    { fakeTimerIn: Infinity, ...one({ needsDeadline: false }) },
    jump(70),
  ],
  [
    'a timer past a deadline that is not needed',
    { fakeTimerIn: 1001, waits: [wait({ needsDeadline: false })] },
    jump(70),
  ],
  [
    'a wait that ends on time is a timer',
    { fakeTimerIn: Infinity, ...one({ endsOnTime: true, isListening: true }) },
    jump(900),
  ],
  [
    "but not past another wait's end",
    { fakeTimerIn: Infinity, ...one({ endsOnTime: true, timeLeft: 1001 }) },
    jump(70),
  ],
  ['a timer and no end', { waits: [wait({ timeLeft: Infinity })] }, jump(900)],
  [
    'the nearest wait limits a jump',
    one({ maxMove: { following: 9, toTimer: 8, withoutTimer: 7 } }),
    jump(8),
  ],
  [
    'a wait allows no jump',
    one({ maxMove: { following: 9, toTimer: 0, withoutTimer: 7 } }),
    follow(9),
  ],

  ['the real pace, when quiet', realPace, follow(50)],
  ['the real pace, when running', { process: 'running', realTimerIn: 0, ...realPace }, follow(50)],
  ['the real pace, when held', { isTestAdvancing: true, ...realPace }, standStill],
])('%s', (_, facts, action) => {
  expect(decide({ ...QUIET, ...facts })).toEqual(action);
});

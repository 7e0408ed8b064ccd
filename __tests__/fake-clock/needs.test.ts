import type { Moment, Needs, WaitFacts } from '../../src/fake-clock/needs';
import * as sleeps from '../../src/clock/sleeps';
import type { Pause } from '../../src/core';

type Facts = WaitFacts & { sleep: sleeps.Sleep };

const pausing = (pause: Partial<Pause> = {}, hasDeadline = true) => ({
  sleep: sleeps.pausing({ ms: 50, eager: true, ...pause }, hasDeadline),
});
const working = (hasDeadline: boolean) => ({
  sleep: hasDeadline ? sleeps.awaitingUntilDeadline(false) : sleeps.awaitingForEver,
});
const advancing = (ms: number) => ({ sleep: sleeps.advancing(ms) });
const frozen = { sleep: sleeps.frozen('freeze') };
const flushing = { sleep: sleeps.frozen('flush') };
const fixed = pausing({ eager: false });
const spent = { timeLeft: 0, slept: 0 };

const PAUSING: Facts = {
  ...pausing(),
  elapsed: 100,
  timeLeft: 900,
  isExpired: false,
  isListening: false,
  keepsRealPace: false,
  listeningTime: 1000,
  slept: 10,
  wallSlept: 0,
  wakings: 0,
  hasTimerRun: false,
  isAfterOwnTimer: false,
  activity: 'none',
};
const needs = (facts: Partial<Facts>) =>
  (facts.sleep ?? PAUSING.sleep).needs({ ...PAUSING, ...facts });

describe('it wakes', () => {
  test.each<[string, Partial<Facts>, Moment]>([
    ['when nothing has happened', {}, 'never'],
    ['after activity', { activity: 'affordable' }, 'running'],
    ['after activity that it can not afford', { activity: 'rationed' }, 'beforeJump'],
    ['after activity, at a fixed interval', { ...fixed, activity: 'affordable' }, 'never'],
    ['at its interval', { slept: 50 }, 'stopped'],
    ['just before a broken interval', { ...pausing({ ms: 50.5 }), slept: 50 }, 'never'],
    ['at once, with an interval of 0', { ...pausing({ ms: 0 }), slept: 0 }, 'never'],
    ['after a timer', { hasTimerRun: true }, 'stopped'],
    ['after a timer, at a fixed interval', { ...fixed, hasTimerRun: true }, 'never'],
    ['after its last free timer', { hasTimerRun: true, wakings: 251 }, 'stopped'],
    ['after too many timers', { hasTimerRun: true, wakings: 252 }, 'never'],
    [
      'after any timer, while it must hold',
      { ...pausing({ eager: false, holdUntil: 500 }), hasTimerRun: true },
      'stopped',
    ],
    ['once it has held', { ...pausing({ holdUntil: 100 }), slept: 0 }, 'stopped'],
    [
      'after 50 real ms of standing still',
      { ...pausing({ ms: 5 }), slept: 0, wallSlept: 50 },
      'running',
    ],
    ['after fewer', { ...pausing({ ms: 5 }), slept: 0, wallSlept: 49 }, 'never'],
    ['before a longer interval', { ...pausing({ ms: 80 }), slept: 0, wallSlept: 79 }, 'never'],
    ['after real ms in which the clock moved', { wallSlept: 500 }, 'never'],
    ['as its fake time ends', { timeLeft: 0 }, 'stopped'],
    ['after that', spent, 'never'],
    [
      'after that, at its interval in real ms',
      { ...spent, ...pausing({ ms: 5 }), wallSlept: 5 },
      'running',
    ],
    ['once expired', { ...spent, isExpired: true }, 'stopped'],
    [
      'once expired, with no deadline',
      { ...spent, ...pausing({}, false), isExpired: true },
      'never',
    ],
    ['during an attempt', { ...working(true), hasTimerRun: true, activity: 'affordable' }, 'never'],
    ['during an attempt, once expired', { ...working(true), isExpired: true }, 'stopped'],
    ['during one with no deadline', { ...working(false), isExpired: true }, 'never'],
    ['while advancing', advancing(11), 'never'],
    ['once it has advanced', advancing(10), 'running'],
    ['while flushing', { ...flushing, isExpired: true }, 'never'],
    ['at the real pace, at its interval', { keepsRealPace: true, slept: 50 }, 'running'],
  ])('%s', (_, facts, moment) => {
    expect(needs(facts).wakeFrom).toBe(moment);
  });
});

describe('it lets the clock follow, jump to a timer, and jump without one', () => {
  test.each<[string, Partial<Facts>, number[]]>([
    ['when eager', {}, [40, 900, 40]],
    ['when eager, late in a wait', { elapsed: 801 }, [40, 900, 201]],
    ['after too many timers', { wakings: 252 }, [40, 40, 40]],
    ['at a fixed interval', { ...fixed, elapsed: 801 }, [40, 40, 40]],
    ['past its interval', { ...fixed, slept: 60 }, [0, 0, 0]],
    ['near its end', { timeLeft: 7 }, [7, 7, 7]],
    ['near its end, at a fixed interval', { ...fixed, timeLeft: 7 }, [7, 7, 7]],
    ['near the end of stableFor', pausing({ holdUntil: 107.5 }), [8, 8, 8]],
    ['past that', pausing({ holdUntil: 90 }), [0, 0, 0]],
    ['during an attempt', working(true), [900, 900, 900]],
    ['during one with no deadline', working(false), [Infinity, 900, 900]],
    ['while advancing', advancing(35), [25, 25, 25]],
    ['once the test has advanced further', advancing(5), [0, 0, 0]],
    ['while frozen', frozen, [0, 0, 0]],
    ['while flushing', flushing, [0, 0, 0]],
  ])('%s', (_, facts, moves) => {
    const { following, toTimer, withoutTimer } = needs(facts).maxMove;
    expect([following, toTimer, withoutTimer]).toEqual(moves);
  });
});

test.each<[string, Partial<Facts>, Partial<Needs>]>([
  ['in a pause', {}, { mode: 'move', isListening: false, keepsRealPace: false, timeLeft: 900 }],
  ['early in a wait', { isListening: true }, { isListening: true }],
  ['while it must hold', pausing({ holdUntil: 300 }), { timeLeft: 200 }],
  ['in an attempt', working(true), { mode: 'move', isListening: false, timeLeft: 900 }],
  ['in an early attempt', { ...working(true), isListening: true }, { isListening: true }],
  ['in an attempt with no deadline', working(false), { isListening: true }],
  ['with a deadline', working(true), { needsDeadline: true, endsOnTime: false, mode: 'move' }],
  ['with none', { timeLeft: Infinity }, { needsDeadline: false }],
  ['with none, in an attempt', { ...working(true), timeLeft: Infinity }, { needsDeadline: false }],
  ['with a real limit', { sleep: sleeps.awaitingUntilDeadline(true) }, { needsDeadline: false }],
  ['while advancing', advancing(35), { endsOnTime: true, timeLeft: 25, listensUpToSilence: 1000 }],
  ['while flushing', flushing, { mode: 'flush' }],
  ['while frozen', frozen, { mode: 'freeze' }],
  ['at the real pace', { ...working(true), keepsRealPace: true }, { keepsRealPace: true }],
])('the rest of its needs %s', (_, facts, expected) => {
  expect(needs(facts)).toMatchObject(expected);
});

// What keeps time real and what sets its pace, beside work that the test makes up.
import type { Needs } from '../../src/clock/advance/needs';
import { skipping } from '../../src/clock/skipping';
import { activity } from '../../src/host/pending/activity';
import { Chain } from '../../src/host/pending/chain';
import type { GuessedWork, Work } from '../../src/host/pending/work';
import { processTime } from '../../src/host/time/process-time';
import { schedule } from '../../src/host/timers/schedule';
import { defaults } from '../../src/jest/defaults';
import { AddonListeners } from '../../src/skip-sleeps/clocks/addon-listeners';
import { EngineTasks } from '../../src/skip-sleeps/clocks/engine-tasks';
import { FileWrites } from '../../src/skip-sleeps/clocks/file-writes';
import { Holders } from '../../src/skip-sleeps/holders';
import { hasLongBeenSilent, listeningTime, patience } from '../../src/skip-sleeps/listening';
import { Pace } from '../../src/skip-sleeps/pace';
import { realTurn } from '../support/helpers';

const guessed = (name: string, expecting: GuessedWork['expecting'], changes = {}): Work => ({
  kind: 'guessed',
  name,
  expecting,
  silentFor: 5000,
  canPush: true,
  hasOwnClock: true,
  ...changes,
});
const local = { canPush: false, hasOwnClock: false };
const FILE: Work = { kind: 'known', name: 'a file', silentFor: 5000, ...local };
const IMMEDIATE: Work = {
  kind: 'timer',
  state: 'running',
  name: 'a chain',
  chain: new Chain(),
  identity: {},
};
const SOCKET = guessed('a socket', 'nothing');
const addon = (silentFor: number) => guessed('an addon', 'reply', { ...local, silentFor });

afterEach(() => {
  jest.restoreAllMocks();
  jest.useRealTimers();
});

function holdersBeside(work: Work[], otherClocks: string[] = [], isWriteRecent = false) {
  jest.spyOn(activity, 'readUntimed').mockReturnValue(work);
  jest.spyOn(activity, 'otherClocks').mockReturnValue(otherClocks);
  const writes = new FileWrites();
  jest.spyOn(writes, 'isRecentOnceQuiet').mockReturnValue(isWriteRecent);
  return new Holders(writes, new EngineTasks(), new AddonListeners(), []);
}

test.each<[string, number, Work[], string[], string[], boolean]>([
  ['nothing', 1000, [], [], [], false],
  ['a slow file', 1000, [FILE], ['a file'], [], false],
  ['a chain', 1000, [IMMEDIATE], ['a chain'], [], false],
  ['a slow addon', 1000, [addon(999)], ['an addon'], [], false],
  ['an addon that may be a listener', 1000, [addon(1000)], ['an addon'], [], true],
  ['a request to this process', 1000, [guessed('a request', 'program', local)], [], [], false],
  ['a silent connection', 1000, [SOCKET], ['a socket'], ['a socket'], true],
  ['a silent connection', 0, [SOCKET], [], ['a socket'], false],
  [
    'a query',
    0,
    [guessed('a socket', 'reply', { silentFor: 1 })],
    ['a socket'],
    ['a socket'],
    true,
  ],
])('beside %s, with realTimeout: %i', (_, realTimeout, work, found, otherClocks, needsRealPace) => {
  defaults.realTimeout = realTimeout;
  const holders = holdersBeside(work);
  expect([holders.find(false), holders.otherClocks(), holders.needsRealPace()]).toEqual([
    found,
    otherClocks,
    needsRealPace,
  ]);
});

test('what gives no work keeps time real too', () => {
  const watcher = holdersBeside([], ['a watcher'], true);
  expect([watcher.find(false), watcher.otherClocks(), watcher.needsRealPace()]).toEqual([
    ['a watcher'],
    ['a watcher'],
    true,
  ]);
  expect(holdersBeside([], [], true).find(false)).toEqual(['a file that was just written']);
  expect(holdersBeside([]).find(true)).toEqual(['a chain of callbacks']);
});

test.each<[unknown, number, number]>([
  [0, 0, 1000],
  ['5000', 5000, 5000],
  ['bad', 1000, 1000],
  [-1, 1000, 1000],
])(
  'with realTimeout: %j, the last resort listens for %i ms and waits for %i',
  (value, listens, waits) => {
    Reflect.set(defaults, 'realTimeout', value);
    expect([listeningTime(), patience().known]).toEqual([listens, waits]);
  },
);

test.each<[string, Work, boolean]>([
  [
    'a connection that has been silent for realTimeout',
    guessed('', 'nothing', { silentFor: 500 }),
    true,
  ],
  ['one that has not', guessed('', 'nothing', { silentFor: 499 }), false],
  ['a query that may still be answered', guessed('', 'reply', { silentFor: 999 }), false],
  ['an immediate', IMMEDIATE, false],
])('whether the last resort lets go of %s', (_, work, expected) => {
  defaults.realTimeout = 500;
  expect(hasLongBeenSilent(work)).toBe(expected);
});

describe('the pace', () => {
  let pace: Pace;
  let mustBeReal: boolean;
  const wait = { needs: () => ({ keepsRealPace: false }) as Needs, countRealTime() {} };
  beforeEach(() => {
    mustBeReal = false;
    pace = new Pace(() => mustBeReal);
    pace.start();
  });
  afterEach(() => {
    pace.stop();
    skipping.waits.delete(wait);
  });

  test.each([
    [false, true, 5, 1 / 20],
    [true, false, Infinity, 1 / 20],
    [true, true, Infinity, 1],
    [true, false, 5, 1],
  ])(
    'with fake timers: %s, a wait: %s and a timer in %d ms, is %d',
    (isFake, hasWait, timerIn, expected) => {
      if (isFake) jest.useFakeTimers();
      if (hasWait) skipping.waits.add(wait);
      jest.spyOn(schedule, 'nextTargetIn').mockReturnValue(timerIn);
      pace.update();
      expect(processTime.pace).toBe(expected);
    },
  );

  test('is looked at again when a connection has been made, however late', async () => {
    pace.onStart({}, 'TCPCONNECTWRAP', -7);
    mustBeReal = true;
    const paces = [];
    for (const asyncId of [-8, -7]) {
      pace.onCallback(asyncId);
      for (let turn = 0; turn < 3; turn++) await realTurn();
      paces.push(processTime.pace);
    }
    expect(paces).toEqual([1 / 20, 1]);
  });

  test('is real during a child that blocks, also one that throws, and for good once stopped', () => {
    const during = () => {
      throw new Error(`pace ${processTime.pace}`);
    };
    expect(() => pace.realDuring(during)).toThrow('pace 1');
    const after = processTime.pace;
    pace.stop();
    pace.update();
    expect([after, processTime.pace]).toEqual([1 / 20, 1]);
  });
});

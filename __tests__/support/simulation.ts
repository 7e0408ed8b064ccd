// The package on an injected real clock, beside real work that a test makes up. Fake timers are Jest's.
import type { Chain } from '../../src/work/resources/chain';
import type { GuessedWork, Work } from '../../src/work/resources/work';
import { realTurn } from './helpers';

const IMMEDIATE_MS = 0.01;
/** Node's timers are a little late. */
const TIMER_LATENESS = 0.125;
/** No test needs more, so a loop that never ends fails and does not hang. */
const MOST_EVENTS = 25_000;

type Listener = (asyncId?: number, chain?: Chain) => void;

export function simulate() {
  let time = 0;
  let eventCount = 0;
  const events = new Set<{ at: number; run: () => void }>();
  const pending = new Set<() => Work>();
  let onCallback: Listener;
  let latestId = 0;

  function schedule(ms: number, run: () => void) {
    const event = { at: time + ms, run };
    events.add(event);
    return () => void events.delete(event);
  }
  const soon = (run: () => void) => (latestId++, schedule(IMMEDIATE_MS, run));
  const after = (ms: number, run: () => void) =>
    schedule(Math.max(1, Math.ceil(ms)) + TIMER_LATENESS, run);

  Reflect.deleteProperty(globalThis, Symbol.for('jest-wait-for'));
  jest.resetModules();
  jest.doMock('../../src/node/wall-time', () => ({
    scheduling: { isOwn: true },
    wallNow: () => time,
    wallSince: (start: number) => time - start,
    soon,
    after,
    afterAtLeast: after,
  }));
  jest.doMock('../../src/time/timers', () => ({
    sleepFor: after,
    sleepAtLeast: after,
    turn: (run: () => void) => after(0, run),
    nextTimer: (run: () => void) => after(0, run),
  }));
  jest.doMock('../../src/work/recorder', () => ({
    Recorder: function (listener: Listener) {
      onCallback = listener;
      return {
        start: () => () => {},
        endChain() {},
        beginAttempt: () => () => {},
        read: () => [...pending].map((read) => read()),
        readUntimed: () => [...pending].map((read) => read()),
        get latestId() {
          return latestId;
        },
      };
    },
  }));
  const observers = new Set<() => void>();
  jest.doMock('../../src/node/dom', () => ({
    watchDom(onChange: () => void) {
      observers.add(onChange);
      return { skip() {}, stop: () => observers.delete(onChange) };
    },
  }));
  const api: typeof import('../../src') = require('../../src');
  const {
    Chain,
  }: typeof import('../../src/work/resources/chain') = require('../../src/work/resources/chain');
  const {
    Silence,
  }: typeof import('../../src/work/resources/silence') = require('../../src/work/resources/silence');

  /** Work that is pending for `ms`, and then calls back. */
  function start(read: () => Work, ms: number, then = () => {}, chain?: Chain) {
    const id = ++latestId;
    pending.add(read);
    schedule(ms, () => {
      pending.delete(read);
      onCallback(id, chain);
      then();
    });
  }

  /** A socket is `pending` if it wrote last, and `idle` if it is unref'd. */
  function io(
    what: 'request' | 'socket' | 'child',
    state: 'pending' | 'tail' | 'listening' | 'idle',
    ms = Infinity,
    then?: () => void,
  ) {
    const silence = new Silence();
    const isRemote = what !== 'request';
    const facts = {
      name: `a ${what}`,
      hasOwnClock: isRemote,
      canPush: isRemote && state !== 'idle',
    };
    const onSocket = {
      pending: 'reply',
      tail: 'tail',
      listening: 'nothing',
      idle: 'nothing',
    } as const;
    const expecting: GuessedWork['expecting'] = what === 'child' ? 'exit' : onSocket[state];
    const kind = isRemote
      ? ({ kind: 'guessed', expecting } as const)
      : ({ kind: 'known' } as const);
    start(() => ({ ...facts, ...kind, silentFor: silence.length() }), ms, then);
  }

  function timer(ms: number, then?: () => void, { chain = new Chain(), isRefed = true } = {}) {
    const dueAt = time + ms;
    const fixed = { kind: 'timer', name: `a real timer of ${ms} ms`, chain, identity: {} } as const;
    const state = isRefed ? 'scheduled' : 'background';
    const read = (): Work =>
      ms > 1
        ? { ...fixed, state, dueIn: dueAt - time }
        : { ...fixed, state: 'running', isImmediate: ms < 1 };
    start(read, ms, then, chain);
  }

  return {
    ...api,
    io,
    timer,
    now: () => time,
    stall: (ms: number) => void (time += ms),
    /** A callback of which nothing was seen pending, such as a message. */
    unannounced: (ms: number, then = () => {}) => schedule(ms, () => (onCallback(), then())),
    /** A change for which no callback runs, as by another process. */
    unnoticed: schedule,
    changeDom: () => observers.forEach((onChange) => onChange()),
    observerCount: () => observers.size,
    /** Real timers that follow each other, `gap` ms apart, for `ms` in all. */
    chain(gap: number, ms = Infinity, then = () => {}) {
      const [chain, end] = [new Chain(), time + ms];
      const link = () => (time < end ? timer(gap, link, { chain }) : then());
      link();
    },
    /** How many of the package's timers and the test's events have run, or are still to. */
    eventCount: () => eventCount,
    eventsLeft: () => events.size,

    /** Runs until the promise settles. */
    async run<T>(promise: Promise<T>) {
      let isSettled = false;
      promise.finally(() => (isSettled = true)).catch(() => {});
      for (await realTurn(); !isSettled; await realTurn()) {
        const next = [...events].reduce((a, b) => (b.at < a.at ? b : a), {
          at: Infinity,
          run() {},
        });
        if (next.at === Infinity || ++eventCount > MOST_EVENTS) throw new Error('It hangs.');
        events.delete(next);
        time = Math.max(time, next.at);
        next.run();
      }
      return promise;
    },
  };
}

import { realTurn } from './helpers';

type Library = typeof import('../../src');

interface Task {
  at: number;
  run: () => void;
  isRefed: boolean;
  delay?: number;
}

interface Quirks {
  /** Timers fire this much before their time, as Node's can. */
  earlyBy?: number;
  /** Changes the `node:timers` that the package finds. */
  timers?: (timers: Record<string, (...args: never[]) => unknown>) => object;
}

/**
 * Loads the package onto a model of Node's event loop (timers, poll, check), whose time moves only
 * when the loop would sleep. So tests can state the exact real time of each attempt.
 */
export function simulatedNode({ earlyBy = 0, timers: reshape = (timers) => timers }: Quirks = {}) {
  const ORIGIN = 5000;
  let time = 0;
  let wakeUps = 0;
  const [timers, immediates, requests] = [new Set<Task>(), new Set<Task>(), new Set<Task>()];

  function add(queue: Set<Task>, ms: number, run: () => void, extra = {}) {
    const task = {
      at: time + ms,
      run,
      isRefed: true,
      unref: () => Object.assign(task, { isRefed: false }),
    };
    queue.add(Object.assign(task, extra));
    return task as Task;
  }

  function setTimeout(run: () => void, ms: number) {
    const delay = Math.max(1, ms);
    const list = {};
    const neighbour = [...timers].find((timer) => timer.delay === delay) ?? list;
    return add(timers, delay > 1 ? delay - earlyBy : delay, run, {
      delay,
      _idleNext: neighbour,
      _idlePrev: list,
    });
  }

  const api = {
    setTimeout,
    clearTimeout: (task: Task) => timers.delete(task),
    setImmediate: (run: () => void) => add(immediates, 0, run),
    clearImmediate: (task: Task) => immediates.delete(task),
  };
  const builtins: Record<string, object> = {
    'node:timers': reshape(api),
    'node:perf_hooks': { performance: Object.create({ now: () => ORIGIN + time }) },
  };
  const refed = (queue: Set<Task>) => [...queue].filter((task) => task.isRefed);

  jest
    .spyOn(process, 'getBuiltinModule')
    .mockImplementation((name) => builtins[name] ?? require(name));
  jest
    .spyOn(process, 'getActiveResourcesInfo')
    .mockImplementation(() => [
      'PipeWrap',
      ...refed(immediates).map(() => 'Immediate'),
      ...refed(requests).map(() => 'FSReqPromise'),
    ]);
  for (const name of ['activity', 'drivers', 'guard']) {
    Reflect.deleteProperty(globalThis, Symbol.for(`jest-wait-for.${name}`));
  }
  let library!: Library;
  jest.isolateModules(() => (library = require('../../src')));
  library.resetDefaults();

  async function phase(queue: Set<Task>) {
    const due = [...queue].filter((task) => task.at <= time).sort((a, b) => a.at - b.at);
    for (const task of due) {
      if (!queue.delete(task)) continue;
      task.run();
      await realTurn();
    }
  }

  /** Runs the loop until it would exit. Gives the time at which `promise` settled, if it did. */
  async function run(promise: Promise<unknown>) {
    let endedAt: number | undefined;
    const note = () => (endedAt = time);
    promise.then(note, note);
    await realTurn();
    for (let iteration = 0; [timers, immediates, requests].flatMap(refed).length > 0; iteration++) {
      if (iteration > 20_000) throw new Error(`The loop is still running at ${time} ms.`);
      if (refed(immediates).length === 0) {
        time = Math.max(time, Math.min(...[...timers, ...requests].map((task) => task.at)));
        wakeUps++;
      }
      for (const queue of [requests, immediates, timers]) await phase(queue);
    }
    if (endedAt !== undefined) expect([...timers, ...immediates]).toEqual([]);
    return endedAt;
  }

  return {
    ...library,
    run,
    now: () => time,
    wakeUps: () => wakeUps,
    stall: (ms: number) => void (time += ms),
    timer: (ms: number) => new Promise<void>((resolve) => setTimeout(resolve, ms)),
    immediate: () => new Promise<void>((resolve) => add(immediates, 0, resolve)),
    /** Real I/O that is in flight for `ms`. */
    io: (ms: number) => new Promise<void>((resolve) => add(requests, ms, resolve)),
  };
}

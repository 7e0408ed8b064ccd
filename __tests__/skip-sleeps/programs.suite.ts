// Random programs of timers, files and clock readings, and what each does on an ideal clock.
import { mkdtempSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { runInNewContext } from 'node:vm';
import fc from 'fast-check';

const TIMERS = 6;
/** In units of time, as all times here are. */
export const HORIZON = 20;

interface Running {
  refresh?(): unknown;
  clear(): unknown;
}

const ofNode = (timer: NodeJS.Timeout) => ({
  refresh: () => timer.refresh(),
  clear: () => clearTimeout(timer),
});

const KINDS = {
  timeout: (fire, ms) => ofNode(setTimeout(fire, ms)),
  interval: (fire, ms) => ofNode(setInterval(fire, ms)),
  vm: (fire, ms) =>
    ofNode(runInNewContext('setTimeout(() => fire(), ms)', { setTimeout, fire, ms })),
  socket(fire, ms) {
    const socket = new Socket().setTimeout(ms).on('timeout', fire);
    return { refresh: () => socket.setTimeout(ms), clear: () => socket.destroy() };
  },
  signal(fire, ms) {
    const signal = AbortSignal.timeout(ms);
    signal.addEventListener('abort', fire);
    return { clear: () => signal.removeEventListener('abort', fire) };
  },
  promise(fire, ms) {
    const controller = new AbortController();
    sleep(ms, undefined, controller).then(
      () => controller.signal.aborted || fire(),
      () => {},
    );
    return { clear: () => controller.abort() };
  },
} satisfies Record<string, (fire: () => void, ms: number) => Running>;

type Kind = keyof typeof KINDS;

const action = fc.record({
  verb: fc.constantFrom('start', 'start', 'refresh', 'clear', 'write'),
  timer: fc.nat(TIMERS - 1),
});
const timer = fc.record({
  kind: fc.constantFrom(...(Object.keys(KINDS) as Kind[])),
  delay: fc.integer({ min: 2, max: 9 }),
  actions: fc.array(action, { maxLength: 3 }),
});
const anyProgram = fc.record({
  first: fc.array(action, { minLength: 3, maxLength: 6 }),
  timers: fc.array(timer, { minLength: TIMERS, maxLength: TIMERS }),
});

export type Program = typeof anyProgram extends fc.Arbitrary<infer T> ? T : never;

interface World {
  start(kind: Kind, fire: () => void, delay: number): Running;
  write(): void;
  /** Is told of each timer that fires. */
  record(timer: number): void;
}

/** Gives what stops it. */
function interpret({ first, timers }: Program, world: World) {
  const running = new Map<number, Running>();
  function perform(actions: Program['first']) {
    for (const { verb, timer: index } of actions) {
      const { kind, delay, actions: next } = timers[index]!;
      if (verb === 'write') world.write();
      else if (verb === 'refresh') running.get(index)?.refresh?.();
      else {
        running.get(index)?.clear();
        running.delete(index);
        const fire = () => (world.record(index), perform(next));
        if (verb === 'start') running.set(index, world.start(kind, fire, delay));
      }
    }
  }
  world.write();
  perform(first);
  return () => running.forEach((each) => each.clear());
}

export interface Sighting {
  timer: number;
  /** The time by each clock, or once where they agree. */
  times: number[];
  writtenAt: number;
}

/** Gives `undefined` if two timers are due together whose order Node leaves to chance. */
export function onIdealClock(program: Program): Sighting[] | undefined {
  let [time, writtenAt, callback] = [0, 0, 0];
  let pending: { at: number; setBy: number; run(): void }[] = [];
  let isAmbiguous = false;
  const sightings: Sighting[] = [];
  interpret(program, {
    write: () => (writtenAt = time),
    record: (timer) => sightings.push({ timer, times: [time], writtenAt }),
    start(kind, fire, delay) {
      let isCleared = false;
      const remove = () => (pending = pending.filter((entry) => entry.run !== run));
      function refresh() {
        // Whether that stops a timer which is about to run depends on the kind of its callback.
        isAmbiguous ||= pending.some((entry) => entry.run === run && entry.at === time);
        remove();
        if (!isCleared) pending.push({ at: time + delay, setBy: callback, run });
      }
      function run() {
        fire();
        if (kind === 'interval') refresh();
      }
      refresh();
      const canRefresh = kind !== 'signal' && kind !== 'promise';
      return { ...(canRefresh && { refresh }), clear: () => ((isCleared = true), refresh()) };
    },
  });
  for (;;) {
    const [next, second] = [...pending].sort((a, b) => a.at - b.at);
    if (!next || next.at > HORIZON) return isAmbiguous ? undefined : sightings;
    isAmbiguous ||= second?.at === next.at && second.setBy !== next.setBy;
    pending = pending.filter((entry) => entry !== next);
    time = next.at;
    callback++;
    next.run();
  }
}

export const programs = anyProgram.filter((program) => (onIdealClock(program)?.length ?? 0) >= 3);
export const SAMPLE = { seed: 27, numRuns: 40 };

const CLOCKS = [
  () => Date.now(),
  () => +new Date(),
  () => performance.now(),
  () => new Event('tick').timeStamp,
  () => performance.mark('reading').startTime,
  () => Number(process.hrtime.bigint()) / 1e6,
  () => process.uptime() * 1000,
];

const folder = mkdtempSync(join(tmpdir(), 'programs-'));
afterAll(() => rmSync(folder, { recursive: true }));
let runs = 0;

/** Runs it on the ambient timers. `counts` is asked at each timer, with the time of its firing. */
export async function run(
  program: Program,
  unit: number,
  counts: (time: number) => boolean = () => true,
) {
  const file = join(folder, String(runs++));
  const starts = CLOCKS.map((read) => read());
  const inUnits = (ms: number) => Math.round(ms / unit) + 0;
  const sightings: Sighting[] = [];
  const stop = interpret(program, {
    start: (kind, fire, delay) => KINDS[kind](fire, delay * unit),
    write: () => writeFileSync(file, 'text'),
    record(timer) {
      const times = CLOCKS.map((read, n) => read() - starts[n]!);
      const writtenAt = inUnits(statSync(file).mtimeMs - starts[0]!);
      if (!counts((Date.now() - starts[0]!) / unit)) return;
      sightings.push({ timer, times: [...new Set(times.map(inUnits))], writtenAt });
    },
  });
  await sleep((HORIZON + 0.5) * unit);
  stop();
  return sightings;
}

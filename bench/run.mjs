// Measures this package beside its peers, each in its own runner, and prints Markdown tables.
// Arguments name the parts to run. RUNS sets how often.
import { availableParallelism, cpus } from 'node:os';
import { inTurns, jest, JEST_29, JEST_30, median, run, vitest } from './processes.mjs';
import { printTable } from './tables.mjs';

const OURS = 'jest-wait-for';
const SKIP_SLEEPS = `${OURS}/skip-sleeps`;
const DOM = '@testing-library/dom';
const REAL = ['mix', 'busy', 'idle', 'costlyCallback', 'otherProcess'];
const FAKE = ['farTimer', 'fakeFailure'];

// wait-for-expect does not move a fake clock, and Testing Library needs a DOM.
const PEERS = [
  ['wait-for-expect', jest('waits.jest'), 'wait-for-expect', [...REAL, 'passAtOnce']],
  ['Testing Library', jest('waits.jest', 'jsdom'), DOM, ['coldFarTimer', ...REAL, ...FAKE]],
  ['vi.waitFor', vitest, 'vitest', [...REAL, ...FAKE]],
];

const ROWS = {
  lag: 'Mean lag on the mix, ms',
  mixAttempts: 'Attempts on the mix',
  busyAttempts: 'Attempts, busy process',
  idleAttempts: 'Attempts, idle process, ten at once',
  share: 'Time in 20 ms attempts, %',
  farTimer: 'Timer 30 fake seconds away, ms',
  coldFarTimer: 'The same as a first wait, ms',
  import: 'Import, ms',
  otherProcess: 'Lag behind another process, ms',
  fakeFailure: 'Failing under fake timers, ms',
  domChange: 'Lag behind a bare DOM change, ms',
  reactChange: 'Lag behind a DOM change by React, ms',
  failingQuery: 'CPU for a failing getByRole, ms',
  passAtOnce: 'The drop-in passing at once, ms',
};

const GUEST_WORK = {
  awaits: 'A million awaits',
  immediates: '50,000 immediates, in turn',
  immediatesAtOnce: '50,000 immediates, at once',
  sockets100: 'Requests on 100 keep-alive sockets',
  sockets1000: 'Requests on 1,000 keep-alive sockets',
  files: 'File requests',
  timers: 'Setting and clearing real timers',
};

const against = (label, value, baseline) => [label, value, baseline, { ratio: value / baseline }];
const AGAINST = ['Measure', 'Value', 'Against', 'Ratio'];

function measureDom(ours, peer) {
  const libraries = {
    domChange: OURS,
    reactChange: `${OURS}:testing-library`,
    failingQuery: `${OURS}:testing-library`,
  };
  for (const [measure, library] of Object.entries(libraries)) {
    const take = (name, interval) =>
      run(jest('waits.jest', 'jsdom'), name, [measure], interval)[measure];
    [ours[measure], peer.atDefault[measure]] = inTurns([library, DOM], (name) => take(name), 3).map(
      median,
    );
    peer.atOne[measure] = take(DOM, '1');
  }
}

function compare(title, ours, peers, setting) {
  const isOursShown = setting === 'atDefault';
  const rows = Object.entries(ROWS).flatMap(([key, label]) => {
    const values = peers.map((peer) => peer[setting][key]);
    const best = Math.min(...values.filter((value) => value !== undefined));
    if (best === Infinity) return [];
    return [[label, ...(isOursShown ? [ours[key]] : []), ...values, { ratio: ours[key] / best }]];
  });
  const names = [...(isOursShown ? [OURS] : []), ...peers.map((peer) => peer.name)];
  return { title, header: ['Measure', ...names, 'Ours to the best peer'], rows };
}

/** Each part gives its tables. */
const PARTS = {
  cold() {
    const sides = [[OURS, jest('waits.jest'), OURS], ...PEERS];
    const lagOf = ([, args, library]) => run(args, library, ['coldMix']).lag;
    const [ours, ...peers] = inTurns(sides, lagOf, 3).map(median);
    const row = ['Mean lag, ms', ours, ...peers, { ratio: ours / Math.min(...peers) }];
    const header = ['Measure', ...sides.map(([name]) => name), 'Ours to the best peer'];
    return [{ title: "A file's first 20 waits", header, rows: [row] }];
  },

  peers() {
    const imported = [OURS, 'wait-for-expect', DOM];
    const importTimes = inTurns(imported, (library) => run(jest('import.jest'), library), 5);
    const importTime = (library) => median(importTimes[imported.indexOf(library)] ?? []);
    const ours = {
      ...run(jest('waits.jest'), OURS, ['coldFarTimer', ...REAL, ...FAKE]),
      ...run(jest('waits.jest'), `${OURS}:drop-in`, ['passAtOnce']),
      import: importTime(OURS),
    };
    const peers = PEERS.map(([name, args, library, measures]) => ({
      name,
      atDefault: { ...run(args, library, measures), import: importTime(library) },
      atOne: run(args, library, measures, '1'),
    }));
    measureDom(ours, peers[1]);
    return [
      compare('At the defaults', ours, peers, 'atDefault'),
      compare('Peers at interval: 1', ours, peers, 'atOne'),
    ];
  },

  clock() {
    const cold = (label, ...scene) =>
      against(
        label,
        ...inTurns([OURS, ''], (library) => run(jest('clock.jest'), library, scene), 3).map(median),
      );
    const warm = run(jest('waits.jest'), OURS, ['idleConnection', 'hourOfTicks', 'pace']);
    const rows = [
      cold('An hour of 1 s ticks, cold, ms', 'hour', 3600),
      against('The same, warm, ms', warm.hourByWait, warm.hourByJest),
      cold('1,000 pending timers, cold, ms', 'pending', 1000),
      cold('10,000 pending timers, cold, ms', 'pending', 10_000),
      cold('1,000 pending legacy timers, cold, ms', 'pending', 1000, 'legacy'),
      cold('10,000 pending legacy timers, cold, ms', 'pending', 10_000, 'legacy'),
      against(
        'A 2 s fake timer beside an idle connection, ms, against real timers',
        warm.besideFake,
        warm.besideReal,
      ),
      ['Behind after following real time for 3 s, ms', warm.behindFollowing, undefined, undefined],
      ["The same with advanceTimers: 'realTime', ms", warm.behindRealTime, undefined, undefined],
    ];
    return [{ title: 'The fake clock', header: AGAINST, rows }];
  },

  guest() {
    const cellsOn = (home) => {
      const work = inTurns(
        [OURS, ''],
        (library) => run(jest('guest.jest', 'node', home), library),
        3,
      );
      const timesOf = (key) => work.map((results) => median(results.map((times) => times[key])));
      const file = inTurns(
        [OURS, ''],
        (library) => run(jest('bystander.jest', 'jsdom', home), library),
        3,
      );
      return [...Object.keys(GUEST_WORK).map(timesOf), file.map(median)].map(([time, bare]) => [
        bare,
        { ratio: time / bare },
      ]);
    };
    const columns = [JEST_29, JEST_30].map(cellsOn);
    const labels = [...Object.values(GUEST_WORK), 'A React file that never waits'];
    const rows = labels.map((label, n) => [label, ...columns.flatMap((column) => column[n])]);
    const header = [
      'Work',
      'Jest 29 alone, ms',
      'With the package',
      'Jest 30 alone, ms',
      'With the package',
    ];
    return [{ title: 'Beside other work', header, rows }];
  },

  sleeps() {
    const clocks = {
      'Real timers': '',
      'skip-sleeps': SKIP_SLEEPS,
      "Jest's nextAsync": 'nextAsync',
    };
    const rows = Object.entries(clocks).map(([label, library]) => {
      const { ms, right } = run(jest('sleeps.jest'), library);
      return [label, ms, right];
    });
    const awake = (label, measure) =>
      against(label, ...inTurns([SKIP_SLEEPS, ''], measure, 5).map(median));
    return [
      { title: 'A file that sleeps', header: ['Clock', 'Time, ms', 'Right, of 30'], rows },
      {
        title: 'Files that never sleep',
        header: ['File', 'With skip-sleeps', 'Without', 'Ratio'],
        rows: [
          awake('Files and HTTP, ms', (library) => run(jest('sleeps.jest'), library, ['awake']).ms),
          awake('React, ms', (library) => run(jest('bystander.jest', 'jsdom'), library)),
        ],
      },
    ];
  },

  quota() {
    const clocks = {
      'Real timers': '',
      'skip-sleeps': SKIP_SLEEPS,
      'steady-time': `${OURS}/steady-time`,
    };
    const suite = jest('quota.jest');
    const rows = Object.entries(clocks).map(([label, library]) => [
      label,
      run(suite, library),
      run(['quota.mjs', ...suite], library),
    ]);
    const header = ['Clock', 'On an idle machine', 'Under a quota'];
    return [{ title: 'Failed tests, of 50', header, rows }];
  },

  skips() {
    const take = (library, ...scene) => run(jest('skips.jest'), library, scene);
    const [many, few] = inTurns(
      [10_000, 1000],
      (count) => take(SKIP_SLEEPS, 'apart', count).cpu,
      3,
    );
    const beside = inTurns([SKIP_SLEEPS, ''], (library) => take(library, 'beside', 100_000), 3);
    const both = (key) => beside.map((results) => median(results.map((each) => each[key])));
    const rows = [
      against('CPU, ms, for 10,000 timers a second apart against 1,000', median(many), median(few)),
      against(
        '100 sleeps of 2 ms beside 100,000 idle timers, ms, against real timers',
        ...both('ms'),
      ),
      against('Setting those timers, ms', ...both('setting')),
    ];
    return [{ title: 'Many timers', header: AGAINST, rows }];
  },

  scale() {
    const { before, after } = run(jest('abandoned.jest'), OURS);
    const { many, few, heapLate, heapEarly } = run(jest('waits.jest'), OURS, ['scale', 'heap']);
    const rows = [
      against('µs per wait, 10,000 at once against 1,000', many, few),
      against('µs per expect, after an abandoned attempt against before', after, before),
      against('Heap, MiB, after 100,000 failed attempts against 10,000', heapLate, heapEarly),
    ];
    return [{ title: 'At scale', header: AGAINST, rows }];
  },
};

const named = process.argv.slice(2);
const unknown = named.find((name) => !Object.hasOwn(PARTS, name));
if (unknown)
  throw new Error(`No part is called ${unknown}. There are ${Object.keys(PARTS).join(', ')}.`);

console.log(`Node ${process.version}, ${availableParallelism()} cores of ${cpus()[0].model}`);
for (const name of named.length > 0 ? named : Object.keys(PARTS)) {
  const runs = Array.from({ length: Number(process.env.RUNS ?? 3) }, () => PARTS[name]());
  for (const n of runs[0].keys()) printTable(runs.map((tables) => tables[n]));
}

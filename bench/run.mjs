// Measures this package beside its peers, each in its own runner, and prints Markdown tables.
import { execFileSync } from 'node:child_process';
import { cpSync, readFileSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { join } from 'node:path';

const here = import.meta.dirname;
const resultsFile = join(here, 'node_modules/.results.json');

// Installed like the peers, so that Jest loads it as it would for a user.
for (const name of ['build', 'package.json']) {
  cpSync(join(here, '..', name), join(here, 'node_modules/jest-wait-for', name), {
    recursive: true,
  });
}

function jest(file, testEnvironment = 'node', home = '..') {
  const config = JSON.stringify({ rootDir: here, testRegex: file, testEnvironment, transform: {} });
  return [
    '--expose-gc',
    join(here, home, 'node_modules/jest/bin/jest.js'),
    '-i',
    '--config',
    config,
  ];
}

function run(args, library, measures = [], interval = '') {
  const env = {
    BENCH_LIBRARY: library,
    BENCH_MEASURES: measures.join(),
    BENCH_INTERVAL: interval,
    // The worst of three for this package, and one round for a peer.
    BENCH_ROUNDS: library === 'jest-wait-for' ? 3 : 1,
  };
  execFileSync(process.execPath, args, {
    cwd: here,
    env: { ...process.env, ...env, BENCH_RESULTS: resultsFile },
    stdio: 'pipe',
  });
  return JSON.parse(readFileSync(resultsFile, 'utf8'));
}

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** Each library's median over fresh processes. They take turns, as a machine's speed drifts. */
function inTurns(libraries, measure, count = 15) {
  const rounds = Array.from({ length: count }, () => libraries.map(measure));
  return libraries.map((_, n) => median(rounds.map((round) => round[n])));
}

/** A React test file's time with the package imported and without. */
function bystanderTimes(home) {
  return inTurns(['jest-wait-for', ''], (library) =>
    run(jest('bystander.jest', 'jsdom', home), library),
  );
}

const figure = (value) => (value === undefined ? '–' : String(Number(value.toPrecision(3))));

function ratio(value, baseline) {
  return value < baseline
    ? `${figure(baseline / value)}× less`
    : `${figure(value / baseline)}× more`;
}

function table(header, rows) {
  const lines = [header, header.map(() => '---'), ...rows];
  console.log(`\n${lines.map((cells) => `| ${cells.join(' | ')} |`).join('\n')}`);
}

const GUEST_WORK = {
  awaits: 'A million awaits',
  immediates: '50,000 immediates, in turn',
  immediatesAtOnce: '50,000 immediates, at once',
  sockets100: 'Requests on 100 keep-alive sockets',
  sockets1000: 'Requests on 1,000 keep-alive sockets',
  files: 'File requests',
  timers: 'Setting and clearing real timers',
};

/** Ordinary work after one wait, against the same work with no import. */
function compareGuest() {
  const ratiosOn = (home) => {
    const rounds = Array.from({ length: 5 }, () =>
      ['jest-wait-for', ''].map((library) => run(jest('guest.jest', 'node', home), library)),
    );
    return Object.keys(GUEST_WORK).map((key) => {
      const [after, without] = [0, 1].map((n) => median(rounds.map((round) => round[n][key])));
      return `${figure(after / without)}× of ${figure(without)} ms`;
    });
  };
  const columns = ['../compat/jest29', '..'].map(ratiosOn);
  table(
    ['Work', 'Jest 29', 'Jest 30'],
    Object.values(GUEST_WORK).map((label, n) => [label, ...columns.map((column) => column[n])]),
  );
}

console.log(`Node ${process.version}, ${availableParallelism()} cores of ${cpus()[0].model}`);
console.log('\nAfter one wait, against no import:');
compareGuest();
if (process.argv.includes('guest')) process.exit();

const REAL = ['mix', 'busy', 'idle', 'costlyCallback', 'otherProcess'];
const FAKE = ['farTimer', 'fakeFailure'];

// wait-for-expect does not move a fake clock, and Testing Library needs a DOM.
const PEERS = [
  ['wait-for-expect', jest('waits.jest'), 'wait-for-expect', [...REAL, 'passAtOnce']],
  ['Testing Library', jest('waits.jest', 'jsdom'), '@testing-library/dom', [...REAL, ...FAKE]],
  [
    'vi.waitFor',
    ['node_modules/vitest/vitest.mjs', 'run', '--root', here],
    'vitest',
    [...REAL, ...FAKE],
  ],
];

const IMPORTED = ['jest-wait-for', 'wait-for-expect', '@testing-library/dom'];
const importTimes = inTurns(IMPORTED, (library) => run(jest('import.jest'), library));
const importTime = (library) => importTimes[IMPORTED.indexOf(library)];

console.error('Measuring jest-wait-for');
const ours = {
  ...run(jest('waits.jest'), 'jest-wait-for', [
    ...REAL,
    ...FAKE,
    'idleConnection',
    'hourOfTicks',
    'scale',
    'heap',
  ]),
  ...run(jest('waits.jest'), 'jest-wait-for:drop-in', ['passAtOnce']),
  import: importTime('jest-wait-for'),
};
const peers = PEERS.map(([name, args, library, measures]) => {
  console.error(`Measuring ${name}`);
  return {
    name,
    atDefault: { ...run(args, library, measures), import: importTime(library) },
    atOne: run(args, library, measures, '1'),
  };
});

console.error('Measuring the DOM');
for (const [measure, library] of Object.entries({
  domChange: 'jest-wait-for',
  reactChange: 'jest-wait-for:testing-library',
  failingQuery: 'jest-wait-for:testing-library',
})) {
  const take = (name, interval) =>
    run(jest('waits.jest', 'jsdom'), name, [measure], interval)[measure];
  const peer = '@testing-library/dom';
  [ours[measure], peers[1].atDefault[measure]] = inTurns([library, peer], (name) => take(name), 7);
  peers[1].atOne[measure] = take(peer, '1');
}

const ROWS = {
  lag: 'Mean lag on the mix, ms',
  mixAttempts: 'Attempts on the mix',
  busyAttempts: 'Attempts, busy process',
  idleAttempts: 'Attempts, idle process, ten at once',
  share: 'Time in 20 ms attempts, %',
  farTimer: 'Timer 30 fake seconds away, ms',
  import: 'Import, ms',
  otherProcess: 'Lag behind another process, ms',
  fakeFailure: 'Failing under fake timers, ms',
  domChange: 'Lag behind a bare DOM change, ms',
  reactChange: 'Lag behind a DOM change by React, ms',
  failingQuery: 'CPU for a failing getByRole, ms',
  passAtOnce: 'The drop-in passing at once, ms',
};

function compare(setting, withOurs) {
  const rows = Object.entries(ROWS).flatMap(([key, label]) => {
    const values = peers.map((peer) => peer[setting][key]);
    const best = Math.min(...values.filter((value) => value !== undefined));
    if (best === Infinity) return [];
    return [
      [
        label,
        ...(withOurs ? [figure(ours[key])] : []),
        ...values.map(figure),
        ratio(ours[key], best),
      ],
    ];
  });
  const names = peers.map((peer) => peer.name);
  table(
    ['Measure', ...(withOurs ? ['jest-wait-for'] : []), ...names, 'Ours to the best peer'],
    rows,
  );
}

console.log('\nEach at its default interval:');
compare('atDefault', true);
console.log('\nThe peers at interval: 1:');
compare('atOne', false);
table(
  ['Measure', 'Value', 'Against', 'Ratio'],
  [
    ['Import, ms, against @testing-library/dom', ours.import, peers[1].atDefault.import],
    [
      'A 2 s fake timer beside an idle connection, ms, against real timers',
      ours.besideFake,
      ours.besideReal,
    ],
    [
      'An hour of 1 s ticks, ms, against advanceTimersByTimeAsync',
      ours.hourByWait,
      ours.hourByJest,
    ],
    [
      'A React file that never waits, Jest 29, ms, against no import',
      ...bystanderTimes('../compat/jest29'),
    ],
    ['A React file that never waits, Jest 30, ms, against no import', ...bystanderTimes('..')],
    ['µs per wait, 10,000 at once against 1,000', ours.many, ours.few],
    ['Heap, MiB, after 100,000 failed attempts against 10,000', ours.heapLate, ours.heapEarly],
  ].map(([label, value, baseline]) => [
    label,
    figure(value),
    figure(baseline),
    ratio(value, baseline),
  ]),
);

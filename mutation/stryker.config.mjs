// run.mjs sets AREA. Each area runs against the tests that bear on it, which keeps the run short.
const here = import.meta.dirname;

const inProcess = (mutate, tests) => ({
  plugins: [import.meta.resolve('@stryker-mutator/jest-runner')],
  testRunner: 'jest',
  mutate,
  jest: {
    configFile: 'jest.config.ts',
    enableFindRelatedTests: false,
    config: {
      testMatch: tests.map((name) => `**/__tests__/${name}.test.ts`),
      testTimeout: 5000,
      // Each read of a global in Jest's sandbox is slow.
      sandboxInjectedGlobals: ['Math', 'Infinity', 'Map', 'Set', 'Object', 'Reflect'],
      runner: `${here}/bailing-runner.cjs`,
      setupFilesAfterEnv: [
        '<rootDir>/src/setup.ts',
        '<rootDir>/jest.setup.ts',
        `${here}/setup.cjs`,
      ],
    },
  },
  concurrency: 3,
});

export const AREAS = {
  rules: inProcess(
    ['src/skip-sleeps/rule.ts', 'src/fake-clock/{decide,horizon}.ts', 'src/time/process-time.ts'],
    ['skip-sleeps/{pace,rule}', 'fake-clock/decide', 'time/time'],
  ),
  core: inProcess(
    ['src/core/**'],
    ['core/*', 'waits/{bad-input,defaults,other-waits,wait-for}', 'polling/sleep'],
  ),
  clock: inProcess(['src/{clock,fake-clock}/**'], ['fake-clock/*', 'clock/simulated']),
  work: inProcess(
    ['src/{node,time,work}/**'],
    [
      '{node,time,work}/!(*.child)',
      'clock/all-timers',
      'skip-sleeps/{programs.skipped,steady,timers}',
      'waits/wait-for-idle',
      'jest/expect/isolation',
    ],
  ),
  // Most of these mutants are met at the import, and so cost a run of all their tests. Hence two areas.
  'shifted-clocks': inProcess(
    ['src/skip-sleeps/clocks/**'],
    ['skip-sleeps/{clocks,file-times,parts,shifting}'],
  ),
  'skip-sleeps': inProcess(
    ['src/skip-sleeps/*.ts'],
    ['skip-sleeps/{holders,pace,parts,rule,steady,timers}'],
  ),
  adapter: inProcess(
    ['src/jest/*.ts', 'src/jest/{expect,report}/**'],
    ['jest/{expect/isolation,report/report}', 'waits/{defaults,other-waits,wait-for}'],
  ),
  // The guard acts on a whole Jest run, so its mutants are built and run in child processes.
  guard: {
    mutate: ['src/jest/guard/**'],
    testRunner: 'command',
    buildCommand: 'npm run build',
    commandRunner: {
      command:
        'node node_modules/jest/bin/jest.js -i guard.child -t "Jest 30" --setupFilesAfterEnv ./mutation/setup.cjs',
    },
    ignorePatterns: ['/bench', '/compat', '/reports', '/mutation/node_modules'],
    concurrency: 3,
    timeoutMS: 20_000,
  },
};

export default {
  ignorePatterns: ['/bench', '/compat', '/reports', '/mutation'],
  timeoutMS: 10_000,
  disableTypeChecks: 'src/**',
  tempDirName: `.stryker-tmp/${process.env.AREA}`,
  reporters: ['progress-append-only', 'json'],
  jsonReporter: { fileName: `reports/mutation/${process.env.AREA}.json` },
  ...AREAS[process.env.AREA],
};

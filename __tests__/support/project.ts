import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, realpathSync } from 'node:fs';
import { readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';

export const ROOT = join(__dirname, '../..');

/** Set by the config: the latest for `npm test`, and the others for `npm run test:compat`. */
declare const JEST_VERSIONS: number[];

export const JESTS = JEST_VERSIONS.map((version) => ({
  version,
  home: version === 30 ? ROOT : join(ROOT, `compat/jest${version}`),
}));

/** For tests whose outcome does not depend on the version of Jest. `test:compat` leaves them out. */
export function describeOnLatestJest(define: (home: string) => void) {
  if (JEST_VERSIONS.includes(30)) describe('Jest 30', () => define(ROOT));
}

const { INTERACTIVE, inTerminal } = require('../../scripts/terminal.cjs');
const { files: PACKED } = require('../../package.json');

/**
 * Node flags with which one collection frees all that the program has let go of. V8 otherwise keeps
 * the maps of hot code for two more, and whatever it is still optimising on another thread. The
 * second flag works only on the command line.
 */
export const EXACT_GC = ['--retain-maps-for-n-gc=0', '--no-concurrent-recompilation'];

const folders: string[] = [];
afterAll(() => folders.forEach((folder) => rmSync(folder, { recursive: true, force: true })));

interface Results {
  snapshot: Record<string, number>;
  testResults: {
    assertionResults: { title: string; status: string; failureMessages: string[] }[];
  }[];
}

/** A project outside the checkout, with the built package installed. */
export function project(
  files: Record<string, string>,
  config: { fakeTimers?: object; [key: string]: unknown } = {},
  nodeFlags: string[] = [],
) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'project-')));
  folders.push(folder);
  const write = (name: string, text: string) => {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  };
  const read = (name: string) =>
    existsSync(join(folder, name)) ? readFileSync(join(folder, name), 'utf8') : undefined;

  for (const name of [...PACKED, 'package.json']) {
    cpSync(join(ROOT, name), join(folder, 'node_modules/jest-wait-for', name), { recursive: true });
  }
  const jest = {
    transform: {},
    cacheDirectory: join(folder, 'node_modules/.cache'),
    modulePaths: [join(ROOT, 'node_modules')],
    ...config,
  };
  write('package.json', '{}');
  for (const [name, text] of Object.entries({ ...fixtures('fake-timers.js'), ...files }))
    write(name, text);

  function node(args: string[], env: Record<string, unknown> = {}) {
    const preload = `--require ${JSON.stringify(join(__dirname, 'print-faults.cjs'))}`;
    const words = [process.execPath, ...nodeFlags, ...args];
    const [command, ...rest] = env.IN_TERMINAL ? inTerminal(words) : words;
    const { status, stdout, stderr } = spawnSync(command, rest, {
      stdio: ['ignore', 'pipe', 'pipe'],
      killSignal: 'SIGKILL',
      cwd: folder,
      encoding: 'utf8',
      timeout: 55_000,
      env: {
        ...process.env,
        CI: undefined,
        JEST_WORKER_ID: undefined,
        FORCE_COLOR: '0',
        ...(env.IN_TERMINAL ? INTERACTIVE : {}),
        ...env,
        NODE_OPTIONS: `${preload} ${env.NODE_OPTIONS ?? ''}`,
      },
    });
    if ((stdout + stderr).includes('FAULT IN THE HOOK')) throw new Error(stdout + stderr);
    return { status, stdout, stderr, output: stdout + stderr };
  }

  function runJest(home: string, args: string[] = [], env: object = {}, changes = {}) {
    const bin = join(home, 'node_modules/jest/bin/jest.js');
    const version = JESTS.find((jest) => jest.home === home)?.version;
    // On Node 19 and later, Jest 28 itself fails to fake it.
    const fakeTimers =
      version === 28 ? { doNotFake: ['performance'], ...jest.fakeTimers } : jest.fakeTimers;
    write('package.json', JSON.stringify({ jest: { ...jest, fakeTimers, ...changes } }));
    const outputFile = 'node_modules/results.json';
    rmSync(join(folder, outputFile), { force: true });
    const reporters = config.reporters ? [] : ['--reporters=default'];
    const common = ['--ci=false', ...reporters, '--json', `--outputFile=${outputFile}`];
    const run = node([bin, ...common.slice(args.includes('--ci') ? 1 : 0), ...args], {
      JEST_MAJOR: version,
      ...env,
    });
    if (!read(outputFile)) throw new Error(`Jest wrote no results:\n${run.output}`);
    const results: Results = JSON.parse(read(outputFile)!);
    const tests = results.testResults.flatMap((file) => file.assertionResults);
    const failed = tests.filter((test) => test.status === 'failed');
    return {
      ...run,
      snapshot: results.snapshot,
      passed: tests.filter((test) => test.status === 'passed').map((test) => test.title),
      /** The error messages of each failed test, by its title. */
      failed: Object.fromEntries(failed.map((test) => [test.title, test.failureMessages])),
    };
  }

  /** The content of every file in the project, by its name. */
  function allFiles() {
    const names = readdirSync(folder, { recursive: true, encoding: 'utf8' });
    const own = names.filter(
      (name) => !name.startsWith('node_modules') && statSync(join(folder, name)).isFile(),
    );
    return Object.fromEntries(
      own.map((name) => [name, readFileSync(join(folder, name), 'latin1')]),
    );
  }

  return { folder, files: allFiles, read, write, node, jest: runJest };
}

/** Reads files from __tests__/fixtures, for `project`. */
export function fixtures(...names: string[]) {
  const read = (name: string) => readFileSync(join(__dirname, '../fixtures', name), 'utf8');
  return Object.fromEntries(names.map((name) => [name, read(name)]));
}

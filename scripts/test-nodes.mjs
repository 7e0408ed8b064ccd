// Runs the tests that depend on Node on its other versions, which micromamba installs from conda-forge.
import { execFileSync } from 'node:child_process';
import { delimiter, join, resolve } from 'node:path';

const VERSIONS = ['22.22.3', '24.16.0', '26.10.0'];
/** All that reads Node's or V8's private state, or rests on the order of the event loop. */
const ON_NODE = ['node/', 'time/', 'work/', 'skip-sleeps/', 'reporter/'];
const ON_ITS_EVENT_LOOP = [
  'clock/(all-timers|eager|process-states|same-outcome)',
  'jest/(expect/isolation|guard/)',
  'package/other-runners',
  'waits/(order-of-events|stalls|wait-for-idle)',
];
const inTests = (pattern) => `__tests__/${pattern}`;
const SUITES = [
  ['--config=jest.config.ts', ...[...ON_NODE, ...ON_ITS_EVENT_LOOP].map(inTests)],
  // Unlike Jest 30, it has no hook on promises of its own.
  [
    '--config=__tests__/compat.config.ts',
    '--globals={"JEST_VERSIONS":[29]}',
    ...ON_NODE.map((folder) => inTests(`${folder}.*child`)),
  ],
];

/** Returns the folder that holds `node`. */
function installNode(version) {
  const prefix = resolve('node_modules/.cache/nodes', version);
  const channel = ['--override-channels', '--channel', 'conda-forge'];
  const args = ['create', '--yes', '--quiet', '--prefix', prefix, ...channel, `nodejs=${version}`];
  try {
    execFileSync('micromamba', args, { stdio: 'inherit' });
  } catch (error) {
    if (error.code !== 'ENOENT') throw error;
    throw new Error('Other versions of Node need micromamba on the PATH.', { cause: error });
  }
  return join(prefix, 'bin');
}

for (const version of VERSIONS) {
  const bin = installNode(version);
  console.log(`Node ${version}`);
  for (const suite of SUITES) {
    const args = [...suite, ...process.argv.slice(2)];
    execFileSync(join(bin, 'node'), ['node_modules/jest/bin/jest.js', ...args], {
      stdio: 'inherit',
      env: { ...process.env, PATH: bin + delimiter + process.env.PATH },
    });
  }
}

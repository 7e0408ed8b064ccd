// Runs both suites on other versions of Node, which micromamba installs from conda-forge.
// The UI libraries are left out: what they need does not depend on Node, and React runs in both suites.
// So is Jest 28, to keep CI short.
import { execFileSync } from 'node:child_process';
import { delimiter, join, resolve } from 'node:path';

const VERSIONS = ['22.22.3', '24.16.0', '26.10.0'];
const SUITES = [
  ['--config=jest.config.ts'],
  [
    '--testPathIgnorePatterns=/ui/.*compat',
    '--globals={"JEST_VERSIONS":[27,29]}',
    '--config=__tests__/compat.config.ts',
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

// Runs both suites on each version of Node in compat/node. Those binaries are for Linux on x64.
// The UI libraries are left out: what they need does not depend on Node, and React runs in both suites.
import { execFileSync } from 'node:child_process';
import { delimiter, resolve } from 'node:path';

const SUITES = [
  ['--config=jest.config.js'],
  ['--testPathIgnorePatterns=/compat/ui/', '--config=__tests__/compat/jest.config.js'],
];

execFileSync(process.execPath, ['scripts/install.mjs', 'compat/node'], { stdio: 'inherit' });

for (const version of [22, 24, 26]) {
  const bin = resolve(`compat/node/node_modules/node${version}/bin`);
  console.log(`Node ${version}`);
  for (const suite of SUITES) {
    const args = [...suite, ...process.argv.slice(2)];
    execFileSync(`${bin}/node`, ['node_modules/jest/bin/jest.js', ...args], {
      stdio: 'inherit',
      env: { ...process.env, PATH: bin + delimiter + process.env.PATH },
    });
  }
}

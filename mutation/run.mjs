// Runs Stryker on the areas named, or on all. It fails if the latest report of any is under the score.
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { AREAS } from './stryker.config.mjs';

const REQUIRED_SCORE = 85;
const stryker = `${import.meta.dirname}/node_modules/@stryker-mutator/core/bin/stryker.js`;
const named = process.argv.slice(2);

for (const AREA of named.length > 0 ? named : Object.keys(AREAS)) {
  const args = [stryker, 'run', 'mutation/stryker.config.mjs'];
  execFileSync(process.execPath, args, { stdio: 'inherit', env: { ...process.env, AREA } });
}

function score(name, mutants) {
  const count = (...statuses) => mutants.filter(({ status }) => statuses.includes(status)).length;
  const dead = count('Killed', 'Timeout');
  const valid = dead + count('Survived', 'NoCoverage');
  console.log(`${name}: ${dead} of ${valid} mutants died, ${((100 * dead) / valid).toFixed(1)}%`);
  return (100 * dead) / valid;
}

const scores = Object.keys(AREAS).flatMap((area) => {
  const report = `reports/mutation/${area}.json`;
  if (!existsSync(report)) return [];
  const files = Object.values(JSON.parse(readFileSync(report, 'utf8')).files);
  return score(
    area,
    files.flatMap((file) => file.mutants),
  );
});
process.exitCode = scores.every((each) => each >= REQUIRED_SCORE) ? 0 : 1;

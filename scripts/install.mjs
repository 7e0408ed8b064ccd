// Installs each folder named, which has a package.json of its own, unless it is up to date.
import { execSync } from 'node:child_process';
import { statSync } from 'node:fs';

const changedAt = (file) => statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0;

for (const folder of process.argv.slice(2)) {
  if (
    changedAt(`${folder}/node_modules/.package-lock.json`) <
    changedAt(`${folder}/package-lock.json`)
  ) {
    execSync('npm ci', { cwd: folder, stdio: 'inherit' });
  }
}

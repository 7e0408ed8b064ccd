// Installs a folder that has a package.json of its own, unless it is up to date.
import { execSync } from 'node:child_process';
import { statSync } from 'node:fs';

const folder = process.argv[2];
const changedAt = (file) => statSync(`${folder}/${file}`, { throwIfNoEntry: false })?.mtimeMs ?? 0;

if (changedAt('node_modules/.package-lock.json') < changedAt('package-lock.json')) {
  execSync('npm ci', { cwd: folder, stdio: 'inherit' });
}

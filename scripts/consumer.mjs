// A project outside the checkout, for the checks that install the package as a user would.
import { execFileSync } from 'node:child_process';
import { cpSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export const root = join(import.meta.dirname, '..');
export const folder = mkdtempSync(join(tmpdir(), 'consumer-'));
process.on('exit', () => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));

writeFileSync(join(folder, 'package.json'), '{ "private": true }');

export function run(command, args, cwd = folder) {
  console.log(`> ${command} ${args.join(' ')}`);
  execFileSync(command, args, { cwd, stdio: 'inherit' });
}

/** Adds the files that use the package in each way that users do. */
export function addConsumers() {
  cpSync(join(root, '__tests__/package/consumer'), folder, { recursive: true });
}

export function pack() {
  run('npm', ['pack', '--silent', '--pack-destination', folder], root);
  return join(
    folder,
    readdirSync(folder).find((name) => name.endsWith('.tgz')),
  );
}

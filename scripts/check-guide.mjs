// Follows the guide from top to bottom, in an empty project, on the tarball.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { commands, NEEDS_SERVER, sections } from '../__tests__/support/guide.cjs';
import { folder, pack, run } from './consumer.mjs';

run('npm', ['install', '--save-dev', pack()]);
for (const command of commands) run('sh', ['-ec', command]);

for (const { title, files } of sections) {
  console.log(title);
  for (const [name, code] of Object.entries(files)) writeFileSync(join(folder, name), code);
  const hasNewTest = Object.keys(files).some(
    (name) => name.includes('.test.') && name !== NEEDS_SERVER,
  );
  if (hasNewTest) run('npx', ['jest', '--testPathIgnorePatterns', NEEDS_SERVER]);
}
run('npx', ['tsc', '--noEmit']);

// Follows the guide from top to bottom, in an empty project, on the tarball.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { commands, sections } from '../__tests__/support/guide.cjs';
import { folder, pack, run } from './consumer.mjs';

run('npm', ['install', '--save-dev', pack()]);
for (const command of commands) run('sh', ['-c', command]);

for (const { title, files } of sections) {
  console.log(title);
  for (const [name, code] of Object.entries(files)) writeFileSync(join(folder, name), code);
  if (Object.keys(files).some((name) => name.includes('.test.'))) run('npx', ['jest']);
}

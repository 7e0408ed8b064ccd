// Type-checks each TypeScript sample in the README and docs/ against the build.
import { execSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';

// Inside the package, so that the samples can import it by name.
const folder = 'reports/samples';
rmSync(folder, { recursive: true, force: true });
mkdirSync(folder, { recursive: true });

for (const page of ['README.md', ...readdirSync('docs').map((name) => `docs/${name}`)]) {
  const samples = [...readFileSync(page, 'utf8').matchAll(/^```ts\n([^]*?)^```/gm)];
  samples.forEach(([, code], n) => writeFileSync(`${folder}/${basename(page)}-${n + 1}.mts`, code));
}
const count = readdirSync(folder).length;

writeFileSync(
  `${folder}/world.d.ts`,
  `type World = ReturnType<typeof import('../../__tests__/support/sample-world').sampleWorld>;
declare const job: World['job'], fetchJob: World['fetchJob'], url: World['url'];`,
);
writeFileSync(
  `${folder}/tsconfig.json`,
  JSON.stringify({ extends: '../../tsconfig.json', include: ['.'], exclude: [] }),
);
execSync(`npx tsc --noEmit -p ${folder}`, { stdio: 'inherit' });
console.log(`${count} samples type-check.`);

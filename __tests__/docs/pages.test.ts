import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fixtures, project, ROOT } from '../support/project';

const pages = ['README.md', ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`)];
const read = (page: string) => readFileSync(join(ROOT, page), 'utf8');

test.each(pages)("%s holds no machine's path", (page) => {
  expect(read(page)).not.toMatch(/(\.\.\/){2}|\/(home|Users|root|tmp|work)\/|\b[A-Z]:\\/);
});

test("the README's first sample passes in a plain Jest project", () => {
  const [, sample] = /```js\n([^]*?)```/.exec(read('README.md'))!;
  const { status, passed } = project({ 'a.test.js': sample! }).jest(ROOT);
  expect([status, passed.length]).toEqual([0, 1]);
});

test('each sample of output is what Jest prints, but for times, counts and the cuts marked …', () => {
  const normal = (text: string) =>
    text
      .replace(/ +\(\d+ times\)/g, '')
      .replace(/\d+ (ms|attempts)/g, 'N $1')
      .replace(/\s+/g, ' ');
  const config = { setupFilesAfterEnv: ['jest-wait-for/setup'] };
  const { output } = project(fixtures('export.js', 'export.test.js'), config).jest(ROOT);
  const samples = pages.flatMap((page) => [...read(page).matchAll(/```text\n(●[^]*?)```/g)]);
  expect(samples).toHaveLength(3);
  for (const part of samples.flatMap(([, sample]) => sample!.split(/^ *…$/m))) {
    expect(normal(output)).toContain(normal(part).trim());
  }
});

import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fixtures, project, ROOT } from '../support/project';

const pages = [
  'README.md',
  'CONTRIBUTING.md',
  ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`),
];
const read = (page: string) => readFileSync(join(ROOT, page), 'utf8');

test.each(pages)("%s holds no machine's path", (page) => {
  expect(read(page)).not.toMatch(/(\.\.\/){2}|\/(home|Users|root|tmp|work)\/|\b[A-Z]:\\/);
});

test.each(pages)('each link in %s leads to a heading of a page in the tarball', (page) => {
  const anchorsOf = (file: string) =>
    [...read(file).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title!
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const packed = ['README.md', 'LICENSE', ...JSON.parse(read('package.json')).files];
  const broken = [...read(page).matchAll(/\]\(([^)#]*)#?([^)]*)\)/g)].filter(([, path, anchor]) => {
    const file = path ? join(dirname(page), path) : page;
    const anchors = anchorsOf(file);
    return !packed.includes(file.split('/')[0]) || (anchor && !anchors.includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});

test('the sample for keepRealTime passes', () => {
  const [, sample] = /```ts\n([^]*?)```/.exec(read('docs/skip-sleeps.md'))!;
  const source = sample!.replace(/import (.*) from (.*);/, 'const $1 = require($2);');
  expect(project({ 'a.test.js': source }).jest(ROOT).passed).toEqual(['sorts within a second']);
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
      .replace(/[\d.]+ (m?s|of|attempts)\b/g, (_, unit) => (unit === 's' ? 'N ms' : `N ${unit}`))
      .replace(/\s+/g, ' ');
  const config = { setupFilesAfterEnv: ['jest-wait-for/setup'] };
  const files = fixtures('export.js', 'export.test.js');
  const withReporter = { reporters: ['jest-wait-for/reporter'], testTimeout: 30_000 };
  const orders = { 'orders.test.js': Object.values(fixtures('reporter/orders.test.js'))[0]! };
  const output =
    project(files, config).jest(ROOT).output +
    project(orders, withReporter).jest(ROOT, ['--forceExit']).output;
  const sample = /```text\n((?:● the|jest-wait-for, )[^]*?)```/g;
  const samples = pages.flatMap((page) => [...read(page).matchAll(sample)]);
  expect(samples).toHaveLength(4);
  for (const part of samples.flatMap(([, sample]) => sample!.split(/^ *…$/m))) {
    expect(normal(output)).toContain(normal(part).trim());
  }
});

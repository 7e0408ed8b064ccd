import { project, ROOT } from '../support/project';

const { sections } = require('../support/guide.cjs') as {
  sections: { title: string; files: Record<string, string> }[];
};

/** The project of a reader who has followed the guide this far. */
function upTo(count: number, change = (code: string) => code) {
  const all = sections.slice(0, count).flatMap(({ files }) => Object.entries(files));
  const { 'jest.config.js': source, ...files } = Object.fromEntries(all);
  const config = new Function('module', `${source}; return module.exports;`)({});
  const changed = Object.entries(files).map(([name, code]) => [name, change(code)]);
  return project(Object.fromEntries(changed), { ...config, testTimeout: 25_000 });
}

test.each([
  ['before its last section', -1, 7],
  ['with skip-sleeps', sections.length, 8],
])('every sample of the guide passes %s', (_, count, tests) => {
  const { failed, passed, output } = upTo(count).jest(ROOT, ['-i']);
  expect([failed, passed.length]).toEqual([{}, tests]);
  expect(output).not.toContain('console.');
});

test('the tests for what must not happen fail if it does', () => {
  const suite = upTo(-1, (code) => code.replaceAll('__filename', "'missing'"));
  const { failed, passed } = suite.jest(ROOT, ['no-mail']);
  expect([Object.keys(failed).length, passed]).toEqual([2, []]);
});

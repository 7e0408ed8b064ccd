import { guideBefore } from '../support/guide-project';
import { ROOT } from '../support/project';

const { NEEDS_SERVER } = require('../support/guide.cjs');

test.each([
  ['on real timers', 'A slow suite', 7],
  ['with skip-sleeps', 'Passes here, fails on CI', 8],
  ['with steady-time', undefined, 9],
])('every sample of the guide that needs no server passes %s', (_, end, tests) => {
  const args = ['-i', '--testPathIgnorePatterns', NEEDS_SERVER];
  const { failed, passed, output } = guideBefore(end).jest(ROOT, args);
  expect([failed, passed.length]).toEqual([{}, tests]);
  expect(output).not.toContain('console.');
});

test('the tests for what must not happen fail if it does', () => {
  const suite = guideBefore('A slow suite', (code) => code.replaceAll('__filename', "'missing'"));
  const { failed, passed } = suite.jest(ROOT, ['no-mail']);
  expect([Object.keys(failed).length, passed]).toEqual([2, []]);
});

// The end of a test file is seen, so Jest exits and Node's clocks are put back.
import { fixtures, JESTS, project } from '../support/project';

const WRAP = `for (const name of ['removeListener', 'off']) {
    const original = process[name];
    process[name] = function (...args) { return original.apply(this, args); };
  }`;
const CLOCKS = `[Date, Date.now, performance.now, require('os').uptime, setTimeout(() => {}).close().refresh]`;
const files = {
  ...fixtures('skip-sleeps/sleep.js'),
  'setup.js': `module.exports = () => { ${WRAP}; globalThis.clocks = ${CLOCKS}; };`,
  'teardown.js': `module.exports = () => console.log('restored:', String(${CLOCKS}.every((clock, n) => clock === clocks[n])));`,
};
const config = {
  globalSetup: './setup.js',
  globalTeardown: './teardown.js',
  setupFilesAfterEnv: ['jest-wait-for/steady-time'],
  reporters: ['default', ['jest-wait-for/reporter', { failOnLeaks: true }]],
};
const SLEEPS = `require('timers').setInterval(() => {}, 1e6).unref();
  test('sleeps', () => require('./skip-sleeps/sleep').sleep(60_000));`;

describe.each(JESTS)('Jest $version, where removeListener is wrapped', ({ home }) => {
  test.each([
    ['passes', 'node', SLEEPS, 0],
    ['fails to load', 'node', `${SLEEPS} throw new Error('broken');`, 1],
    ['fails to load', 'jsdom', `${SLEEPS} throw new Error('broken');`, 1],
    ['hides the teardown', 'node', `${SLEEPS} delete globalThis._isMockFunction;`, 0],
    [
      'has a teardown of its own',
      'node',
      `(function teardown() { jest.resetModules(); })(); ${SLEEPS}`,
      0,
    ],
  ])('after a last file that %s, in %s', (_, testEnvironment, source, expected) => {
    const suite = project({ ...files, 'a.test.js': source }, { ...config, testEnvironment });
    const { status, output } = suite.jest(home);
    expect(output).toContain('restored: true');
    expect(output).toContain('jest-wait-for, in 1 test file');
    expect(status).toBe(expected);
  });
});

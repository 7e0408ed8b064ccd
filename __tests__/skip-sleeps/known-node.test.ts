import { fixtures, project, ROOT } from '../support/project';

const source = `const { realTimeOf, sleep } = require('./skip-sleeps/sleep');
  test('is real', async () => expect(await realTimeOf(() => sleep(100))).toBeGreaterThan(95));`;

test.each([
  ['native bindings', "process.binding = () => { throw new Error('gone'); };"],
  [
    'native bindings',
    'const { binding } = process; process.binding = (name) => (name === "fs" ? {} : binding(name));',
  ],
  ['timers', 'Object.getPrototypeOf(setTimeout(() => {})).refresh = function () { return this; };'],
])("if Node's %s have changed, a line says so once and leaves time real (%#)", (part, change) => {
  const files = {
    ...fixtures('skip-sleeps/sleep.js'),
    'change.js': `module.exports = () => { ${change} };`,
    'a.test.js': source,
    'b.test.js': source,
  };
  const config = { globalSetup: './change.js', setupFilesAfterEnv: ['jest-wait-for/steady-time'] };
  const { status, passed, stderr } = project(files, config).jest(ROOT, ['-i']);
  const warning = `jest-wait-for/steady-time leaves time real: the ${part} of Node ${process.version}`;
  expect([status, passed.length, stderr.split(warning).length - 1]).toEqual([0, 2, 1]);
});

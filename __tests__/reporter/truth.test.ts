// The reporter against the truth: run in band, Jest exits by itself exactly when there is no lasting row.
import fc from 'fast-check';
import { fixtures, project, ROOT } from '../support/project';

const { delays, lasting, passing } = require('../fixtures/reporter/random-acts');

/** Its timers keep nothing alive. There are several, so that one stall can't pass for a hang. */
const TEARDOWN = `module.exports = () => {
  const look = (left) => (left > 0 ? setTimeout(look, 50, left - 1).unref() : (console.log('HANGS'), process.exit()));
  look(8);
};`;

const oneOf = (parts: object, name: string) =>
  fc.constantFrom(...Object.keys(parts).map((key) => `${name}.${key}`));
const step = (acts: fc.Arbitrary<string>) =>
  fc
    .tuple(fc.array(oneOf(delays, 'delays'), { maxLength: 2 }), acts)
    .map(([before, act]) => before.reduce((rest, delay) => `${delay}(() => ${rest})`, `${act}()`));
const programs = fc
  .tuple(
    fc.array(step(oneOf(passing, 'passing')), { minLength: 2, maxLength: 5 }),
    fc.array(step(oneOf(lasting, 'lasting')), { maxLength: 1 }),
  )
  .map((steps) => steps.flat().join('; '));

const runs = Number(process.env.RUNS ?? 10);

test.each(fc.sample(programs, { seed: 3, numRuns: runs }))('%s', (program) => {
  const source = `require('jest-wait-for');
    const { delays, lasting, passing } = require('./reporter/random-acts');
    test('acts', () => { ${program}; });`;
  const jest = {
    transform: {},
    globalTeardown: './teardown.js',
    reporters: [['jest-wait-for/reporter', { outputFile: '<rootDir>/out/report.json' }]],
  };
  const suite = project({
    ...fixtures('reporter/random-acts.js'),
    'teardown.js': TEARDOWN,
    'a.test.js': source,
    'package.json': JSON.stringify({ jest }),
  });
  const { output } = suite.node([`${ROOT}/node_modules/jest/bin/jest.js`, '-i']);
  const { leaks } = JSON.parse(suite.read('out/report.json')!) as { leaks: { lasting: boolean }[] };
  const hangs = program.includes('lasting.');
  expect([leaks.some((leak) => leak.lasting), output.includes('HANGS')]).toEqual([hangs, hangs]);
});

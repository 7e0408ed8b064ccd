const { project, ROOT } = require('../../support/project');

const REDIS = `const client = new (require('ioredis'))(Number(process.env.REDIS_PORT), '127.0.0.1');
  await client.get('key');`;
const POOL = `const pool = new (require('pg').Pool)({ host: '127.0.0.1', database: 'postgres' });
  await pool.query('select 1');`;

function summaryOf(...bodies) {
  const files = bodies.map((body, n) => [
    `${n}.test.js`,
    `require('jest-wait-for'); test('ends', async () => { ${body} }, 30_000);`,
  ]);
  const suite = project(Object.fromEntries(files), { reporters: ['jest-wait-for/reporter'] });
  const { passed, stderr } = suite.jest(ROOT, ['-i', '--forceExit']);
  expect(passed).toHaveLength(bodies.length);
  return stderr;
}

test('a client that has been told to close is no leak', () => {
  const ends = [`${REDIS} await client.quit();`, `${REDIS} client.disconnect();`];
  expect(summaryOf(...ends, `${POOL} await pool.end();`)).toContain(
    'jest-wait-for: nothing to report in 3 test files.',
  );
});

test('one that is left open is', () => {
  const summary = summaryOf(REDIS, POOL);
  expect(summary).toContain(`a socket to 127.0.0.1:${process.env.REDIS_PORT}: ends (0.test.js:1)`);
  expect(summary).toMatch(
    new RegExp(`a socket to 127.0.0.1:${process.env.PGPORT}: ends .1.test.js:2`),
  );
});

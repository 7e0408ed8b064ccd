const { guideBefore } = require('../../support/guide-project');
const { NEEDS_SERVER } = require('../../support/guide.cjs');
const { ROOT } = require('../../support/project');

const env = { PGHOST: '127.0.0.1', PGDATABASE: 'postgres' };

test.each([
  ['on real timers', 'A slow suite'],
  ['with steady-time', undefined],
])("the guide's database sample passes %s", (_, end) => {
  const { failed, passed } = guideBefore(end).jest(ROOT, [NEEDS_SERVER], env);
  expect([failed, passed.length]).toEqual([{}, 3]);
});

import { fixtures, project, ROOT } from '../support/project';

test('a new connection may follow a reused TLS socket', () => {
  const { status, passed } = project(fixtures('https-keep-alive.test.js')).jest(ROOT);
  expect([status, passed.length]).toEqual([0, 2]);
});

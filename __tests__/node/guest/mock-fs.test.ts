import { project, ROOT } from '../../support/project';

// In a process of its own, as it mocks the files of the whole process. It fails to load on Node 26.
(parseInt(process.versions.node) < 26 ? test : test.skip)(
  'requests to mock-fs hold no clock',
  () => {
    const source = `const { waitFor } = require('jest-wait-for');
    const fs = require('fs');
    const mock = require('mock-fs');
    const HOUR = 3600000;
    test('polls a mocked file', async () => {
      mock({ state: 'done' });
      jest.useFakeTimers({ doNotFake: ['nextTick'] });
      const seen = [];
      const poll = () => fs.readFile('state', 'utf8', (_, text) => seen.push(text) < 3 && setTimeout(poll, HOUR));
      poll();
      await waitFor(() => seen.length === 3, { timeout: 3 * HOUR, realTimeout: 3 * HOUR }).finally(mock.restore);
      expect(seen).toEqual(['done', 'done', 'done']);
      expect(require('vm').runInNewContext('typeof gc')).toBe('undefined');
    }, 30000);`;
    const { failed, passed } = project({ 'a.test.js': source }).jest(ROOT);
    expect([failed, passed.length]).toEqual([{}, 1]);
  },
);

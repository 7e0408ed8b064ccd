const { once } = require('node:events');
const { mkdtemp, readFile, rm } = require('node:fs/promises');
const { tmpdir } = require('node:os');
const { join } = require('node:path');
const { eventually, waitFor } = require('jest-wait-for');
const { createExportService } = require('./export-service');

let folder, file, service, url;

beforeEach(async () => {
  folder = await mkdtemp(join(tmpdir(), 'exports-'));
  file = join(folder, 'orders.csv');
  service = createExportService(file).listen(0, '127.0.0.1');
  await once(service, 'listening');
  url = `http://127.0.0.1:${service.address().port}`;
});

afterEach(async () => {
  service.close();
  service.closeAllConnections();
  await rm(folder, { recursive: true });
});

test('an export is reported as done', async () => {
  await fetch(url, { method: 'POST' });

  await waitFor(async ({ signal }) => {
    const response = await fetch(url, { signal });
    expect(await response.json()).toEqual({ status: 'done' });
  });
});

test('an export that nobody asked for fails the wait with its last reply', async () => {
  const wait = waitFor(
    async () => expect(await (await fetch(url)).json()).toEqual({ status: 'done' }),
    { timeout: 1000 },
  );

  await expect(wait).rejects.toThrow('idle');
});

test('an export is written to its file', async () => {
  await fetch(url, { method: 'POST' });

  await eventually(() => readFile(file, 'utf8')).toContain('1,42');
});

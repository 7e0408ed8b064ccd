// Bundles the tarball's main and polling entries, and runs a wait in headless Chromium.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { build } from 'esbuild';
import { addConsumers, folder, pack, run } from './consumer.mjs';

addConsumers();
run('npm', ['install', pack()]);
const entryPoints = [join(folder, 'browser.mjs')];
const bundle = await build({ entryPoints, bundle: true, platform: 'browser', write: false });
assert.deepEqual(bundle.warnings, []);

const server = createServer(async (request, response) => {
  if (request.url === '/result') server.emit('result', await json(request));
  const isScript = request.url === '/bundle.js';
  response.setHeader('content-type', `text/${isScript ? 'javascript' : 'html'}; charset=utf-8`);
  response.end(
    isScript
      ? bundle.outputFiles[0].text
      : '<title>start</title><script src="/bundle.js"></script>',
  );
});
await once(server.listen(0, '127.0.0.1'), 'listening');

const flags = [
  '--headless',
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
  `--user-data-dir=${join(folder, 'profile')}`,
  // Chromium refuses to start as root with its sandbox on.
  ...(process.getuid?.() === 0 ? ['--no-sandbox'] : []),
];
const page = `http://127.0.0.1:${server.address().port}/`;
const browser = spawn(process.env.CHROMIUM ?? 'chromium', [...flags, page], { stdio: 'ignore' });
await once(browser, 'spawn');
const closed = once(browser, 'close');

try {
  const [result] = await once(server, 'result', { signal: AbortSignal.timeout(60_000) });
  assert.deepEqual(result, {
    titles: ['start', 'ready'],
    timedOut: true,
    idle: "waitForIdle can't see what is pending here: it needs Node's async_hooks.",
  });
  console.log('The bundle works in Chromium.');
} finally {
  browser.kill();
  await closed;
  server.close();
  server.closeAllConnections();
}

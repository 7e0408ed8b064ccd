// Stryker's workers log through a socket, which the waits would take for I/O in flight.
for (const handle of process._getActiveHandles()) {
  if (handle.remotePort) handle.unref();
}

// A mutant that leaves Node's clocks replaced would fail the runs of all after it. Stryker starts a
// new worker for one that has exited.
const real = require('node:vm').runInThisContext('globalThis');
const { isProxy } = require('node:util').types;
const isSpoilt =
  Object.hasOwn(real.performance, 'now') ||
  'noDeprecation' in real.process ||
  [real.Date, real.process.binding('fs').stat].some(isProxy);
if (isSpoilt) real.process.reallyExit(1);

// One failure kills a mutant, so the rest of the file is skipped.
let hasFailed = false;
globalThis[Symbol.for('EVENT_HANDLERS')].push(({ name, test }) => {
  if (name === 'test_done') hasFailed ||= test.errors.length > 0;
  if (name === 'test_start' && hasFailed) test.mode = 'skip';
});

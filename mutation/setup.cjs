// Stryker's workers log through a socket, which the waits would take for I/O in flight.
for (const handle of process._getActiveHandles()) {
  if (handle.remotePort) handle.unref();
}

// One failure kills a mutant, so the rest of the file is skipped.
let hasFailed = false;
globalThis[Symbol.for('EVENT_HANDLERS')].push(({ name, test }) => {
  if (name === 'test_done') hasFailed ||= test.errors.length > 0;
  if (name === 'test_start' && hasFailed) test.mode = 'skip';
});

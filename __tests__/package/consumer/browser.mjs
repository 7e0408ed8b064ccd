/* global document */
import { TimeoutError, waitFor, waitForIdle } from 'jest-wait-for';
import { Poller, sleep } from 'jest-wait-for/polling';

async function check() {
  sleep(120).then(() => (document.title = 'ready'));
  const titles = [];
  const fetch = () => ({ title: document.title });
  const poller = new Poller({ fetch, onChange: ({ title }) => titles.push(title), intervalMs: 10 });
  await poller.start();
  await waitFor(async () => titles.includes('ready'));
  poller.stop();
  const error = await waitFor(() => false, 50).catch((thrown) => thrown);
  const idle = await waitForIdle().catch((thrown) => thrown.message);
  return { titles, timedOut: error instanceof TimeoutError, idle };
}

check()
  .catch((error) => ({ error: error.stack }))
  .then((result) => fetch('/result', { method: 'POST', body: JSON.stringify(result) }));

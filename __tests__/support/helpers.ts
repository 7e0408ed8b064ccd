import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';
import { performance } from 'node:perf_hooks';
import { waitFor } from '../../src';

export { setImmediate as realTurn, setTimeout as realSleep } from 'node:timers/promises';

export const realNow = performance.now.bind(performance);

/** Sleeps on the ambient timers, fake or not. */
export const nap = (ms: number) => new Promise<void>((resolve) => setTimeout(resolve, ms));

export const never = () => new Promise<never>(() => {});

export const failWith = (error: unknown) => (): never => {
  throw error;
};

/** A flag that an ambient timer sets. */
export function flagAfter(ms: number) {
  let isSet = false;
  setTimeout(() => (isSet = true), ms);
  return () => isSet;
}

export function stall(ms: number) {
  for (const end = realNow() + ms; realNow() < end;);
}

export function rejectionOf(promise: Promise<unknown>) {
  return promise.then(
    (value) => Promise.reject(new Error(`Expected a rejection, but got ${String(value)}`)),
    (error) => error,
  );
}

/** The lines of the report on an error. */
export const reportOf = (error: Error) => error.stack!.split('\n \n').at(-1)!.split('\n');

/** Both ends of a real connection, on loopback or on a Unix socket. */
export async function socketPair(path?: string) {
  const listener = createServer();
  await once(path ? listener.listen(path) : listener.listen(0, '127.0.0.1'), 'listening');
  const client = path
    ? connect(path)
    : connect((listener.address() as AddressInfo).port, '127.0.0.1');
  const [[server]] = (await Promise.all([
    once(listener, 'connection'),
    once(client, 'connect'),
  ])) as [Socket[], unknown];
  listener.close();
  const close = () => Promise.all([client, server!].map((end) => once(end.destroy(), 'close')));
  return { client, server: server!, close };
}

/** Starts `work` an hour into a wait that does not listen, and races it against a fake timer. */
export async function winnerOf(work: () => Promise<unknown>) {
  let winner: unknown;
  void nap(3_600_000)
    .then(() =>
      Promise.race([
        work().then(
          () => 'work',
          (error) => error,
        ),
        nap(30_000).then(() => 'fake timer'),
      ]),
    )
    .then((first) => (winner = first));
  return waitFor(() => winner ?? false, { timeout: 7_200_000, realTimeout: 0 });
}

// Naming pending work in a message.
import { findInstalledTimers } from '../../fake-clock/adapters/installed';
import { activity } from '../../work/activity';
import { withSetter } from '../../work/resources/timer-setter';
import type { Work } from '../../work/resources/work';
import { isInBackground } from '../../work/status';

/** More would not fit on one line. */
const MOST_NAMES = 3;

export function nameOf(work: Work): string {
  const isChain = work.kind === 'timer' && work.state === 'running';
  return isChain ? withSetter(work.name, work.chain.setter) : work.name;
}

export function list(names: Iterable<string>): string {
  const distinct = [...new Set(names)];
  const more = distinct.length - MOST_NAMES;
  return [...distinct.slice(0, MOST_NAMES), ...(more > 0 ? [`${more} more`] : [])].join(' and ');
}

/** By default it names all that may yet call back: the next fake timer, and real work. */
export function stillPending(names: string[] = nameAll()): string {
  return names.length > 0 ? `Still pending: ${list(names)}.` : 'No timer or I/O is pending.';
}

function nameAll(): string[] {
  const next = findInstalledTimers()?.open()?.next();
  return [...(next ? [`a fake timer due in ${next.dueIn} ms`] : []), ...awaitable().map(nameOf)];
}

/** The real work that a test may be awaiting, with the likeliest first. */
export function awaitable(): Work[] {
  const work = activity.read();
  const requests = work.filter(
    (piece) => piece.kind === 'guessed' && piece.expecting === 'program',
  );
  // Node's timeouts are unref'd.
  const timeouts = work.filter((piece) => piece.kind === 'timer' && piece.state === 'background');
  return [...requests, ...work.filter((piece) => !isInBackground(piece)), ...timeouts];
}

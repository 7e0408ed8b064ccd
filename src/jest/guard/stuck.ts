// What a test was waiting for when Jest's timeout ended it.
import type { WallMs } from '../../core';
import { findInstalledTimers } from '../../fake-clock/adapters/installed';
import { hasFakeTick } from '../../fake-clock/adapters/modern';
import { activity } from '../../work/activity';
import type { Work } from '../../work/resources/work';
import type { ClosingServer } from '../../work/sockets/servers';
import { PATIENCE_TO_SKIP, statusOf } from '../../work/status';
import { awaitable, list, nameOf } from '../report/pending';
import { asOwnError } from '../report/stack';

/** From this share of the timeout, a block is worth a line. */
const NOTABLE_SHARE = 0.25;
/** From this one it is the cause, and whatever was pending had no time to end. */
const DECISIVE_SHARE = 0.75;

interface Timeout {
  readonly timeout: WallMs;
  /** For how much of that the process was blocked. */
  readonly blocked: WallMs;
  readonly takesDone: boolean;
  /** A wait gives its own report. */
  readonly isInWait: boolean;
}

export function explainTimeout({
  timeout,
  blocked,
  takesDone,
  isInWait,
}: Timeout): Error | undefined {
  const block = `The process was blocked for ${Math.round(blocked)} ms, as by a slow import, synchronous work or a busy machine.`;
  const lines = [
    ...(blocked >= NOTABLE_SHARE * timeout ? [block] : []),
    ...(isInWait || blocked >= DECISIVE_SHARE * timeout ? [] : awaitedLines(takesDone)),
  ];
  return lines.length > 0 ? asOwnError(lines.join('\n')) : undefined;
}

function awaitedLines(takesDone: boolean): string[] {
  const work = awaitable();
  const pending = [
    ...work.filter((piece) => !isMerelyOpen(piece)).map(withAge),
    ...activity.intervals(),
  ];
  const lines = [
    ...activity.closingServers().map(describeServer),
    ...fakeTimerLines(),
    ...(pending.length > 0 ? [`Real work was still pending: ${list(pending)}.`] : []),
  ];
  if (lines.length > 0) return lines;

  const awaited = takesDone
    ? 'a done callback that nothing will call'
    : 'a promise that nothing will settle';
  const open = list([...work.map(nameOf), ...activity.otherClocks()]);
  const exception = open ? `, unless it was to hear from ${open}` : '';
  return [
    `No timer or I/O that jest-wait-for can see was pending. So this was waiting for ${awaited}${exception}.`,
  ];
}

function describeServer({ address, clients }: ClosingServer): string {
  const connections =
    clients.length === 1 ? '1 open connection' : `${clients.length} open connections`;
  const from = list(clients.filter(Boolean));
  return `The server on ${address} could not close, as it had ${connections}${from && `, from ${from}`}. End those first: an HTTP server has closeAllConnections().`;
}

function fakeTimerLines(): string[] {
  if (hasFakeTick()) {
    return [
      'A faked process.nextTick or queueMicrotask was pending, and nothing ran it.',
      "Pass doNotFake: ['nextTick', 'queueMicrotask'] to jest.useFakeTimers(), or use await fastForward(promise).",
    ];
  }
  const next = findInstalledTimers()?.open()?.next();
  if (!next) return [];
  return [
    `A fake timer was pending, due in ${Math.ceil(next.dueIn)} ms, and nothing had advanced the clock that far.`,
    'To run it, use await fastForward(promise) in place of await promise.',
  ];
}

/** A connection of which nothing has been asked. */
function isMerelyOpen(work: Work): boolean {
  return statusOf(work, PATIENCE_TO_SKIP) === 'listening';
}

function withAge(work: Work): string {
  if (work.kind !== 'timer') return `${work.name} (silent for ${Math.round(work.silentFor)} ms)`;
  if (work.dueIn === undefined) return nameOf(work);
  return `${work.name} (due in ${Math.max(0, Math.round(work.dueIn))} ms)`;
}

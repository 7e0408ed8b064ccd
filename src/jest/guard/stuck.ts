// What a test was waiting for when Jest's timeout ended it outside any wait.
import { findInstalledTimers } from '../../fake-clock/adapters/installed';
import { hasFakeTick } from '../../fake-clock/adapters/modern';
import { activity } from '../../work/activity';
import { PATIENCE_TO_SKIP, statusOf } from '../../work/status';
import type { Work } from '../../work/resources/work';
import { awaitable, list, nameOf } from '../report/pending';
import { asOwnError } from '../report/stack';

export function explainTimeout(takesDone: boolean): Error {
  const work = awaitable();
  const pending = [
    ...work.filter((piece) => !isMerelyOpen(piece)).map(withAge),
    ...activity.intervals(),
  ];
  const lines = [
    ...fakeTimerLines(),
    ...(pending.length > 0 ? [`Real work was still pending: ${list(pending)}.`] : []),
  ];
  if (lines.length > 0) return asOwnError(lines.join('\n'));

  const awaited = takesDone
    ? 'a done callback that nothing will call'
    : 'a promise that nothing will settle';
  const open = list([...work.map(nameOf), ...activity.otherClocks()]);
  const exception = open ? `, unless it was to hear from ${open}` : '';
  return asOwnError(
    `No timer or I/O that jest-wait-for can see was pending. So this was waiting for ${awaited}${exception}.`,
  );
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

// Runs in each test file that loads the package, if the reporter has asked for that.
import { lineSlot } from '../clock/setup-line';
import { hook } from '../node/hook/hook';
import { runningTestPath } from '../node/modules';
import { isJest } from '../node/sandbox';
import { onTestFileEnd } from '../node/test-file';
import { followRunningTest, namesOf, type Test } from '../jest/guard/circus';
import { list } from '../jest/report/pending';
import { countAttempts } from '../jest/report/report';
import { runEvents, type PassedWait, type RunListener } from '../jest/run-events';
import { duration, type Findings, type Row } from './findings';
import { afterGrace } from './grace';
import { Leaks, type Leak } from './leaks';
import { MAILBOX_VARIABLE, prepareSending, type Send } from './mailbox';
import { placeOfError } from './places';
import { Sleeps } from './sleeps';

/** Less than this is the time that it takes to find that a sleep can be skipped. */
const LEAST_SLEEP_MS = 50;

class Collector implements RunListener {
  private readonly runningTest = followRunningTest();
  private readonly sleeps = new Sleeps(this.runningTest);
  private readonly leaks = new Leaks(this.runningTest);
  private readonly stops = [
    hook.observe(this.sleeps),
    hook.observe(this.leaks),
    this.leaks.followServers(),
    this.leaks.followWorkers(),
  ];
  /** The closest for each test and line, as a loop or a retry makes the same wait again. */
  private readonly closeCalls = new Map<string, Row>();

  constructor(private readonly testPath: string) {}

  onWaitPassed({ ms, timeout, attempts, callSite }: PassedWait): void {
    // With a timeout of 0, it is an assertion that is made once.
    if (timeout === 0 || ms <= timeout / 2) return;
    const tries = attempts === undefined ? '' : `, ${countAttempts(attempts)}`;
    const text = `${Math.round(ms)} of ${timeout} ms${tries}`;
    const row = this.row(ms / timeout, text, this.runningTest(), placeOfError(callSite));
    if (row.rank > (this.closeCalls.get(keyOf(row))?.rank ?? 0))
      this.closeCalls.set(keyOf(row), row);
  }

  onSkip(ms: number, past: readonly string[]): void {
    this.sleeps.onSkip(ms, past);
  }

  onTimeGivenBack(ms: number): void {
    this.sleeps.onTimeGivenBack(ms);
  }

  onHeld(ms: number, holders: readonly string[]): void {
    this.sleeps.onHeld(ms, holders);
  }

  finish(send: Send): void {
    for (const stop of this.stops) stop();
    const findings = this.findingsOnTime();
    const leaks = this.leaks.find();
    // In case the worker is ended first.
    if (leaks.length > 0) send({ ...findings, leaks: this.leakRows(leaks) }, false);
    afterGrace(leaks, (left) => send({ ...findings, leaks: this.leakRows(left) }, true));
  }

  private findingsOnTime(): Omit<Findings, 'leaks'> {
    const tallies = [...this.sleeps.tallies].filter(
      ([test, { invocation }]) => invocation === test?.invocations,
    );
    // A test that hangs beside an interval is skipped by days, which saves nothing.
    const passed = tallies.filter(([test]) => !test?.errors.length);
    return {
      closeCalls: [...this.closeCalls.values()],
      line: lineSlot.line?.name,
      savedMs: passed.reduce((sum, [, { skippedMs }]) => sum + skippedMs, 0),
      sleepers: tallies
        .filter(([, { sleptMs }]) => sleptMs >= LEAST_SLEEP_MS)
        .map(([test, { sleptMs, holders }]) =>
          this.row(sleptMs, `${duration(sleptMs)}, for ${list(holders)}`, test),
        ),
      givenTime: passed
        .filter(([, { givenBackMs, skippedPast }]) => givenBackMs > 0 && skippedPast.size === 0)
        .map(([test, { givenBackMs }]) =>
          this.row(givenBackMs, `${duration(givenBackMs)} more`, test),
        ),
      skippedPast: passed
        .filter(([, { skippedPast }]) => skippedPast.size > 0)
        .map(([test, { skippedMs, skippedPast }]) =>
          this.row(skippedMs, `${duration(skippedMs)}, past ${list(skippedPast)}`, test),
        ),
    };
  }

  /** One for all that the same line has left, named after the first test to do so. */
  private leakRows(leaks: readonly Leak[]): Row[] {
    const groups = new Map<string, { row: Row; count: number }>();
    for (const { name, ms, test, place } of leaks) {
      const row = this.row(ms, name, test, place);
      const group = groups.get(`${name} ${row.place}`) ?? { row, count: 0 };
      group.count++;
      groups.set(`${name} ${row.place}`, group);
    }
    return [...groups.values()].map(({ row, count }) =>
      count > 1 ? { ...row, text: `${row.text}, ${count} times` } : row,
    );
  }

  private row(rank: number, text: string, test: Test | undefined, line?: string): Row {
    const place = line ?? placeOfError(test?.asyncError) ?? this.testPath;
    return { rank, text, test: test && namesOf(test).join(' › '), file: this.testPath, place };
  }
}

function keyOf({ test, place }: Row): string {
  return `${test} ${place}`;
}

export function collectIfAsked(): void {
  const mailbox = isJest && globalThis.process?.env[MAILBOX_VARIABLE];
  if (!mailbox || runEvents.listener) return;
  const testPath = runningTestPath();
  if (!testPath) return;
  const send = prepareSending(mailbox, testPath);
  const collector = new Collector(testPath);
  runEvents.listener = collector;
  onTestFileEnd(() => collector.finish(send));
}

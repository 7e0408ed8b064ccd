// Runs in each test file that loads the package, if the reporter has asked for that.
import { lineSlot } from '../clock/setup-line';
import { followRunningTest, namesOf, type Owner, type Test } from '../jest/guard/circus';
import { followLeftovers } from '../jest/guard/leftovers';
import { list } from '../jest/report/pending';
import { countAttempts } from '../jest/report/report';
import { runEvents, type PassedWait, type RunListener } from '../jest/run-events';
import { hook } from '../node/hook/hook';
import { runningTestPath } from '../node/modules';
import { placeOfError } from '../node/places';
import { isJest } from '../node/sandbox';
import { onTestFileEnd } from '../node/test-file';
import { CloseCalls } from './close-calls';
import { duration, type Findings, type LeakRow, type Row } from './findings';
import { Leaks, type Leak } from './leaks';
import { MAILBOX_VARIABLE, openOutbox, type Send } from './mailbox';
import { FOR_EVER } from './open-handles';
import { Sleeps } from './sleeps';

/** Less than this is the time that it takes to find that a sleep can be skipped. */
const LEAST_SLEEP_MS = 50;

class Collector implements RunListener {
  private readonly runningTest = followRunningTest();
  private readonly sleeps = new Sleeps(this.runningTest);
  private readonly stopSleeps = hook.observe(this.sleeps);
  private readonly leaks: Leaks;
  private readonly steps = new CloseCalls();
  private readonly jumps = new Map<string, { row: Row; test: Test | undefined }>();
  /** The closest for each test and line, as a loop or a retry makes the same wait again. */
  private readonly closeCalls = new Map<string, Row>();

  constructor(private readonly testPath: string) {
    const leftovers = followLeftovers();
    this.leaks = new Leaks(testPath, () => leftovers.responsibleTest());
  }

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

  onHeldAcrossJumps(past: readonly string[], callSite: Error): void {
    const test = this.runningTest();
    const row = this.row(
      FOR_EVER,
      `a fake clock's jumps, past ${list(past)}`,
      test,
      placeOfError(callSite),
    );
    this.jumps.set(keyOf(row), { row, test });
  }

  finish(send: Send): void {
    this.stopSleeps();
    const findings = this.findingsOnTime();
    this.leaks.followUp((leaks, isFinal) =>
      send({ ...findings, leaks: this.leakRows(leaks) }, isFinal),
    );
  }

  private findingsOnTime(): Omit<Findings, 'leaks'> {
    const tallies = [...this.sleeps.tallies].filter(
      ([test, { invocation }]) => invocation === test?.invocations,
    );
    // A test that hangs beside an interval is skipped by days, which saves nothing.
    const passed = tallies.filter(([test]) => !test?.errors.length);
    return {
      closeCalls: [...this.closeCalls.values()],
      slowTests: this.steps.slowSteps().map(({ step, owner, ms, timeout }) => {
        const text = `${Math.round(ms)} of ${timeout} ms${step.type === 'test' ? '' : `, in ${step.type}`}`;
        return this.row(ms / timeout, text, owner, placeOfError(step.asyncError));
      }),
      retriedTests: this.steps.retriedTests().map((test) => {
        const { invocations = 0 } = test;
        return this.row(invocations, `${invocations} tries`, test);
      }),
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
        )
        .concat(
          [...this.jumps.values()].flatMap(({ row, test }) => (test?.errors.length ? [] : row)),
        ),
    };
  }

  /** One for all that the same line has left, named after the first test to do so. */
  private leakRows(leaks: readonly Leak[]): LeakRow[] {
    const groups = new Map<string, Leak[]>();
    for (const leak of leaks) {
      const key = `${leak.name} ${leak.place}`;
      const group = groups.get(key) ?? [];
      group.push(leak);
      groups.set(key, group);
    }
    return [...groups.values()].map((group) => {
      const { name, ms, test, place } = group[0] as Leak;
      // A poller's next timer is the same leak again.
      const count = group.filter(({ isLate }) => !isLate).length;
      const row = this.row(ms, count > 1 ? `${name}, ${count} times` : name, test, place);
      return { ...row, isLasting: group.some(({ isLasting }) => isLasting) };
    });
  }

  private row(rank: number, text: string, test: Owner | undefined, line?: string): Row {
    const place =
      line ?? placeOfError(test?.type === 'test' ? test.asyncError : undefined) ?? this.testPath;
    return {
      rank,
      text,
      test: (test && namesOf(test).join(' › ')) || undefined,
      file: this.testPath,
      place,
    };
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
  const send = openOutbox(mailbox, testPath);
  const collector = new Collector(testPath);
  runEvents.listener = collector;
  onTestFileEnd(() => collector.finish(send));
}

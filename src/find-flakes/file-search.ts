// The search in one test file: on skipped time for all its tests at once, and then on real timers for
// each that has failed, alone, as its replay will run.
import { join } from 'node:path';
import type { Config } from '@jest/types';
import type { WallMs } from '../core';
import type { Flake, FromRunner, MoreOnFlake } from './messages';
import { parsePoint, type Stalls } from './probe/trial';
import { patternFor, PROBE } from './replay';
import { candidates, search } from './search';
import { FileError, RunError, type Outcomes, type WorkerProcess } from './worker-process';

const STEADY_TIME = join(__dirname, 'steady-time.js');
/** The shortest stall only just fails a test. A real one gets this share of the longest on top. */
const MARGIN_SHARE = 0.1;
const NO_STALL: Stalls = { at: [], ms: 0 };
const NEEDS_EARLIER = 'It fails when it runs alone, so it needs the earlier tests of its file.';

/** `skipped` is steady time, on which a stall costs nothing. `steady` is the same with real stalls. */
type Time = 'skipped' | 'real' | 'steady';

export interface TestFile {
  readonly path: string;
  readonly config: Config.ProjectConfig;
  readonly globalConfig: Config.GlobalConfig;
}

export class FileSearch {
  private wasSlow = false;
  private readonly confirmed = new Map<string, Stalls>();

  constructor(
    private readonly file: TestFile,
    private readonly maxStall: WallMs,
    private readonly worker: WorkerProcess,
    private readonly tell: (message: FromRunner) => void,
  ) {}

  async run(): Promise<void> {
    try {
      const { time, outcomes } = await this.runAsItIs();
      const untried = new Map(
        [...outcomes].map(([test, { trace }]) => [
          test,
          candidates(trace?.points ?? [], this.maxStall),
        ]),
      );
      // Skipped time may fail a test where real timers don't, and its search then goes on.
      while (untried.size > 0) {
        const unconfirmed = await this.confirm(await this.searchAll(untried, time));
        for (const test of untried.keys()) if (!unconfirmed.includes(test)) untried.delete(test);
      }
      if (this.confirmed.size > 0) {
        await this.trySteadyTime();
        await this.findFollowers([...outcomes.keys()], time);
      }
    } catch (error) {
      if (!(error instanceof RunError)) throw error;
      this.tell({ kind: 'unsearched', aside: { file: this.file.path, reason: error.message } });
    }
    if (this.wasSlow) this.tell({ kind: 'slow', file: this.file.path });
  }

  /** A file is searched on real timers if any of its tests passes only there. */
  private async runAsItIs(): Promise<{ time: Time; outcomes: Outcomes }> {
    const skipped = await this.runTests('skipped').catch((error: unknown) => {
      // A file that throws on skipped time may still load on real timers.
      if (!(error instanceof FileError)) throw error;
    });
    const hasPassed = skipped && [...skipped.values()].every(({ failure }) => !failure);
    const real = hasPassed ? skipped : await this.runTests('real');
    this.tell({ kind: 'ran', tests: real.size });
    for (const [test, { failure }] of real) {
      if (failure)
        this.tell({ kind: 'failing', aside: { file: this.file.path, test, reason: failure } });
    }
    const passing: Outcomes = new Map([...real].filter(([, { failure }]) => !failure));
    if (skipped && [...passing.keys()].every((test) => !skipped.get(test)?.failure)) {
      return {
        time: 'skipped',
        outcomes: new Map([...skipped].filter(([test]) => passing.has(test))),
      };
    }
    this.wasSlow = true;
    return { time: 'real', outcomes: passing };
  }

  /** Each run of the file makes the next try of every search that is still going on. */
  private async searchAll(
    untried: Map<string, Stalls[]>,
    time: Time,
  ): Promise<Map<string, Stalls>> {
    const found = new Map<string, Stalls>();
    const searches = new Map([...untried].map(([test, stalls]) => [test, search(stalls)]));
    for (let latest: Outcomes = new Map(); searches.size > 0;) {
      const tries = new Map<string, Stalls>();
      for (const [test, steps] of searches) {
        const next = steps.next(!!latest.get(test)?.failure);
        if (next.value) (next.done ? found : tries).set(test, next.value);
        if (next.done) searches.delete(test);
      }
      if (tries.size > 0) latest = await this.runTests(time, tries);
    }
    return found;
  }

  /** Gives the tests that their stalls did not fail on real timers. */
  private async confirm(suspects: Map<string, Stalls>): Promise<string[]> {
    const unconfirmed: string[] = [];
    const failingAlone: Flake[] = [];
    for (const [test, stalls] of suspects) {
      const flake = await this.failAlone(test, stalls);
      if (!flake) unconfirmed.push(test);
      else if (await this.passesAlone(test, 'real')) this.report(flake);
      else if (await this.passesAlone(test, 'skipped')) failingAlone.push(flake);
      else
        this.tell({
          kind: 'unsearched',
          aside: { file: this.file.path, test, reason: NEEDS_EARLIER },
        });
    }
    for (const flake of await this.confirmInFile(failingAlone)) this.report(flake);
    return unconfirmed;
  }

  private report(flake: Flake): void {
    this.confirmed.set(flake.test, flake.stalls);
    this.tell({ kind: 'flaky', flake });
  }

  private async trySteadyTime(): Promise<void> {
    for (const [test, { failure }] of await this.runTests('steady', this.confirmed)) {
      this.tellMore(test, { isCuredBySteadyTime: !failure });
    }
  }

  /** A test that fails halfway may leave a mock or a timer behind, which fails later tests. */
  private async findFollowers(tests: string[], time: Time): Promise<void> {
    const failingAmong = async (
      others: string[],
      flakes: [string, Stalls][],
    ): Promise<string[]> => {
      if (others.length === 0) return [];
      const unstalled = others.map((test): [string, Stalls] => [test, NO_STALL]);
      const outcomes = await this.runTests(time, new Map([...unstalled, ...flakes]));
      return others.filter((test) => outcomes.get(test)?.failure);
    };
    // One run shows that most files have none.
    const sound = tests.filter((test) => !this.confirmed.has(test));
    const suspects = await failingAmong(sound, [...this.confirmed]);
    for (const [test, stalls] of this.confirmed) {
      const failing = await failingAmong(suspects, [[test, stalls]]);
      const failingAnyway = await failingAmong(failing, [[test, NO_STALL]]);
      const followers = failing.filter((each) => !failingAnyway.includes(each));
      if (followers.length > 0) this.tellMore(test, { followers });
    }
  }

  private tellMore(test: string, more: MoreOnFlake): void {
    const about = { file: this.file.path, project: this.file.config.displayName?.name, test };
    this.tell({ kind: 'more', about, more });
  }

  private async failAlone(test: string, { at, ms }: Stalls): Promise<Flake | undefined> {
    const { path: file, config } = this.file;
    const withMargin = Math.min(Math.ceil(ms + MARGIN_SHARE * this.maxStall), this.maxStall);
    for (const length of new Set([withMargin, this.maxStall])) {
      const stalls = { at, ms: length };
      const { failure, trace } =
        (await this.runTests('real', new Map([[test, stalls]]))).get(test) ?? {};
      if (!failure || !trace) continue;
      const places = at.map((point) => ({
        kind: parsePoint(point).kind,
        place: trace.stalledAt[point] ?? parsePoint(point).place,
      }));
      const [setupFiles, project] = [config.setupFilesAfterEnv, config.displayName?.name];
      const flake = {
        file,
        test,
        failure,
        stalls,
        places,
        sleeps: trace.sleeps,
        setupFiles,
        project,
      };
      // If no stall was made, something else has failed it.
      return at.some((point) => point in trace.stalledAt) ? flake : undefined;
    }
    return undefined;
  }

  private async passesAlone(test: string, time: Time): Promise<boolean> {
    const outcome = (await this.runTests(time, new Map([[test, NO_STALL]]))).get(test);
    return !!outcome && !outcome.failure;
  }

  /** Alone, a test may lose a tight race only because its code is cold. In its file, the stall must decide. */
  private async confirmInFile(flakes: Flake[]): Promise<Flake[]> {
    if (flakes.length === 0) return [];
    const without = await this.runTests('real');
    const stalls = new Map([...without.keys()].map((test) => [test, NO_STALL]));
    for (const flake of flakes) stalls.set(flake.test, flake.stalls);
    const stalled = await this.runTests('real', stalls);
    return flakes.filter(({ file, test }) => {
      const reason = without.get(test)?.failure;
      if (reason) this.tell({ kind: 'failing', aside: { file, test, reason } });
      return !reason && !!stalled.get(test)?.failure;
    });
  }

  /** With `stalls`, only the tests that it names are run. */
  private async runTests(time: Time, stalls?: Map<string, Stalls>): Promise<Outcomes> {
    const { path, config, globalConfig } = this.file;
    const line = time === 'real' ? [] : [STEADY_TIME];
    const outcomes = await this.worker.run({
      path,
      config: { ...config, setupFilesAfterEnv: [...line, ...config.setupFilesAfterEnv, PROBE] },
      globalConfig: {
        ...globalConfig,
        collectCoverage: false,
        updateSnapshot: 'none',
        ...(stalls && { testNamePattern: patternFor([...stalls.keys()]) }),
      },
      stalls: [...(stalls ?? [])],
      skipsStalls: time === 'skipped',
    });
    this.wasSlow ||= [...outcomes.values()].some(({ trace }) => trace?.wasSlow);
    return outcomes;
  }
}

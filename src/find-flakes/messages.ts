// What the three kinds of process tell each other: the command, Jest with our runner, and the workers.
import type { Config } from '@jest/types';
import type { WallMs } from '../core';
import type { PointKind, Stalls, TestTrace } from './probe/trial';

export const MAX_STALL_VARIABLE = 'JEST_WAIT_FOR_MAX_STALL';

/** One run of one test file, from the runner to a worker. */
export interface Run {
  readonly path: string;
  readonly config: Config.ProjectConfig;
  readonly globalConfig: Config.GlobalConfig;
  /** Set for a worker's first run. */
  readonly moduleMap?: unknown;
  readonly stalls: [test: string, Stalls][];
  readonly skipsStalls: boolean;
}

export interface TestOutcome {
  /** Jest's message. Unset if it passed. */
  readonly failure: string | undefined;
  readonly trace: TestTrace | undefined;
}

export type FromWorker =
  | { readonly kind: 'step'; readonly timeout: WallMs }
  | {
      readonly kind: 'end';
      /** By full name, for each test that ran. */
      readonly tests: [string, TestOutcome][];
      /** Why the file as a whole has failed. */
      readonly error?: string;
      /** Whether the file has left something in this worker that its next run could meet. */
      readonly isSpent: boolean;
    };

/** What is found out after a flaky test has been reported. Each is unset until then. */
export interface MoreOnFlake {
  readonly isCuredBySteadyTime?: boolean;
  /** The later tests of its file that fail once it has. */
  readonly followers?: string[];
}

export interface Flake extends MoreOnFlake {
  readonly file: string;
  readonly test: string;
  readonly failure: string;
  readonly stalls: Stalls;
  readonly places: { kind: PointKind; place: string }[];
  /** The lines of the test file whose sleeps had ended when it failed. */
  readonly sleeps: string[];
  readonly setupFiles: readonly string[];
  readonly project: string | undefined;
}

/** A test, or a whole file, that is listed apart. */
export interface Aside {
  readonly file: string;
  readonly test?: string;
  readonly reason: string;
}

export type FromRunner =
  | { readonly kind: 'start'; readonly files: number; readonly pathPatterns: readonly string[] }
  | { readonly kind: 'ran'; readonly tests: number }
  | { readonly kind: 'flaky'; readonly flake: Flake }
  | {
      readonly kind: 'more';
      readonly about: Pick<Flake, 'file' | 'project' | 'test'>;
      readonly more: MoreOnFlake;
    }
  | { readonly kind: 'failing' | 'unsearched'; readonly aside: Aside }
  | { readonly kind: 'slow' | 'done'; readonly file: string };

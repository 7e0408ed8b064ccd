// Who started each resource: by which line, in which test, and in the callback of which other. A
// library may open a connection long after the user's call, whose line is then further up that chain.
import type { Test } from '../jest/guard/circus';
import { captureStack, type Frame } from '../node/call-stack';
import { fileOf, hasFile, isDomFrame, isLibraryFrame, isNodeFrame } from '../node/frames';
import { isOwnFrame, isRunnerFrame } from '../node/frames';
import { isContinuation, isInPromiseCallback, runningResource } from '../node/hook/running';
import { FramePlaces } from '../node/places';
import { OwnWeakMap } from '../node/realm';

/** A poller's chain never ends, so only this many of its first links are kept, and the latest. */
const MOST_LINKS = 20;

export interface Start {
  readonly frames: () => Frame[];
  readonly test: Test | undefined;
  /** The start of the resource in whose callback this was started, or in the promises after it. */
  readonly cause: Start | undefined;
  /** Then the cause may have nothing to do with it, as a sleep that the test has awaited. */
  readonly isAfterPromise: boolean;
  readonly links: number;
}

/** The cause of what starts in a callback that is not the test file's. */
const FOREIGN: Start = {
  frames: () => [],
  test: undefined,
  cause: undefined,
  isAfterPromise: false,
  links: 0,
};

export class Starts {
  private readonly places = new FramePlaces();
  private readonly starts = new OwnWeakMap<object, Start>();
  /** That of the latest callback. */
  private ofTurn?: Start;
  private hasFileEnded = false;

  constructor(
    private readonly testPath: string,
    private readonly responsibleTest: () => Test | undefined,
  ) {}

  of(resource: object | null | undefined): Start | undefined {
    return resource ? this.starts.get(resource) : undefined;
  }

  /** Whether the running code descends from something that the test file has started. */
  isCausedByFile(): boolean {
    return !!this.cause() && this.cause() !== FOREIGN;
  }

  /** Runs in the hook, as do the next three. A timer that is refreshed starts anew, but from the same line. */
  note(resource: object): void {
    if (this.starts.has(resource)) return;
    const latest = this.cause();
    const cause = latest && latest.links >= MOST_LINKS ? latest.cause : latest;
    this.starts.set(resource, {
      frames: captureStack(),
      test: this.hasFileEnded ? latest?.test : this.responsibleTest(),
      cause,
      isAfterPromise: isInPromiseCallback() || !this.starts.has(runningResource()),
      links: (cause?.links ?? 0) + 1,
    });
  }

  /** For one of Node's own steps, whose stack is not worth keeping. */
  passOn(resource: object): void {
    const cause = this.cause();
    if (cause) this.starts.set(resource, cause);
  }

  onCallback(isOfFile: boolean): void {
    const resource = runningResource();
    if (isContinuation(resource)) return;
    this.ofTurn = isOfFile ? this.starts.get(resource) : FOREIGN;
  }

  /** Says that what runs next is Jest's doing, though it may follow one of the file's callbacks. */
  endTurn(): void {
    this.ofTurn = undefined;
  }

  onFileEnd(): void {
    this.hasFileEnded = true;
    this.places.onFileEnd();
    this.endTurn();
  }

  /** The user's own line, or else the library's. Unset if the test file is not to answer for it. */
  blame(start: Start): { test: Test | undefined; place: string | undefined } | undefined {
    // The window ends what it has started when Jest closes it.
    const [caller] = callersOf(start);
    if ((caller && isDomFrame(caller)) || this.isForeign(start)) return undefined;
    const chain = chainOf(start);
    for (const link of chain) {
      const frame = callersOf(link).find((each) => !isLibraryFrame(each));
      const place = frame && this.places.placeOf(frame);
      if (place) return { test: link.test, place };
    }
    return { test: start.test, place: caller && this.places.placeOf(caller) };
  }

  private cause(): Start | undefined {
    return this.starts.get(runningResource()) ?? this.ofTurn;
  }

  /** An earlier file's poller may be in a module that this file has loaded too. */
  private isForeign(start: Start | undefined): boolean {
    if (!start || start.frames().some((frame) => fileOf(frame) === this.testPath)) return false;
    return start === FOREIGN || this.isForeign(start.cause);
  }
}

function callersOf({ frames }: Start): Frame[] {
  return frames().filter(
    (frame) => hasFile(frame) && !isNodeFrame(frame) && !isOwnFrame(frame) && !isRunnerFrame(frame),
  );
}

/** From a library's code past a promise, the chain goes on only to what a library has started. */
function chainOf(start: Start): Start[] {
  const { cause } = start;
  const [caller] = cause ? callersOf(cause) : [];
  const isOfLibrary = callersOf(start).every(isLibraryFrame);
  const isUnrelated = isOfLibrary && start.isAfterPromise && !!caller && !isLibraryFrame(caller);
  return cause && !isUnrelated ? [start, ...chainOf(cause)] : [start];
}

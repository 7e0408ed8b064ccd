// Which line a finding belongs to.
import { formatFrame, type Frame } from '../node/call-stack';
import { callersOfNode, hasFile, isLibraryFrame, isRunnerFrame } from '../node/frames';

const POSITION = /^\s*(?:at )?(?:async )?(?:[^(]*\()?(.+):(\d+):\d+\)?$/;

function placeIn(line: string): string | undefined {
  const [, file, number] = POSITION.exec(line) ?? [];
  return file && `${file}:${number}`;
}

/** The first line of an error's stack that is the user's own. */
export function placeOfError(error: Error | undefined): string | undefined {
  const frames = String(error?.stack).match(/^\s+at .*/gm) ?? [];
  return frames.map(placeIn).find((place) => place && !/^node:|[\\/]node_modules[\\/]/.test(place));
}

/** For frames from the hook. Where none is the user's own, it is the library's. */
export function placeOfFrames(frames: Frame[]): string | undefined {
  const callers = callersOfNode(frames).filter((frame) => hasFile(frame) && !isRunnerFrame(frame));
  const frame = callers.find((caller) => !isLibraryFrame(caller)) ?? callers[0];
  return frame && placeIn(formatFrame(frame));
}

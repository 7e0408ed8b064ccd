// The file and the line that a frame or an error stands for, as `path:line`.
import { formatFrame, type Frame } from './call-stack';
import { fileOf } from './frames';
import { builtin } from './modules';

/** `name (path:line:column)`, or the position alone. A path may have parentheses of its own. */
const POSITION = /^\s*(?:at )?(?:.*? \((.+):(\d+):\d+\)|(?:async )?(.+):(\d+):\d+)$/;

function placeIn(line: string): string | undefined {
  const [file, number] = POSITION.exec(line)?.slice(1).filter(Boolean) ?? [];
  const path = file?.startsWith('file:') ? builtin('url')?.fileURLToPath(file) : file;
  return path && `${path}:${number}`;
}

/** The first line of an error's stack that is the user's own. */
export function placeOfError(error: Pick<Error, 'stack'> | undefined): string | undefined {
  const frames = String(error?.stack).match(/^\s+at .*/gm) ?? [];
  return frames.map(placeIn).find((place) => place && !/^node:|[\\/]node_modules[\\/]/.test(place));
}

export function placeOfFrame(frame: Frame): string | undefined {
  return placeIn(formatFrame(frame));
}

/** Jest drops its source maps with the test file, but for those that it has used by then. */
export class FramePlaces {
  /** One frame of each source file, and its place while the maps were there. */
  private readonly samples = new Map<string, { frame: Frame; place: string | undefined }>();
  private readonly places = new WeakMap<Frame, string | undefined>();
  private hasFileEnded = false;

  onFileEnd(): void {
    this.hasFileEnded = true;
  }

  /** Unset if its line might be that of the compiled code. */
  placeOf(frame: Frame): string | undefined {
    if (this.places.has(frame)) return this.places.get(frame);
    const sample = this.samples.get(fileOf(frame));
    const isMapped = !!sample && placeOfFrame(sample.frame) === sample.place;
    if (this.hasFileEnded && !isMapped) return undefined;
    const place = placeOfFrame(frame);
    this.places.set(frame, place);
    this.samples.set(fileOf(frame), sample ?? { frame, place });
    return place;
  }
}

// Node ends the process on an error in a hook, and a resource that is misread is not worth that.
import { builtin } from './modules';

/** The project's own tests subscribe to this, and fail on whatever it carries. */
const channel = builtin('diagnostics_channel')?.channel('jest-wait-for:fault');

export function reportFault(error: unknown): void {
  channel?.publish(error);
}

/** Gives `undefined` if `run` throws. */
export function unlessFaulty<T>(run: () => T): T | undefined {
  try {
    return run();
  } catch (error) {
    reportFault(error);
    return undefined;
  }
}

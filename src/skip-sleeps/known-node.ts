// The two lines rest on parts of Node that it does not promise. A later version may change them.
import { ignore } from '../core';
import { nodeGlobal } from '../node/modules';
import { areTimersAsKnown, type NodeTimer } from '../node/node-timer';
import { sharedByProcess } from '../node/shared';
import { ownTimer } from '../node/wall-time';
import { areBindingsAsKnown } from './clocks/bindings';

const PARTS: [name: string, isAsKnown: () => boolean][] = [
  ['timers', () => areTimersAsKnown(ownTimer(ignore, 1) as unknown as NodeTimer)],
  ['native bindings', areBindingsAsKnown],
];

function holds(check: () => boolean): boolean {
  try {
    return check();
  } catch {
    return false;
  }
}

/** If it is not, this says so once in each process. */
export function isNodeAsKnown(line: string): boolean {
  const [part] = PARTS.find(([, isAsKnown]) => !holds(isAsKnown)) ?? [];
  if (!part) return true;
  const { stderr, version } = nodeGlobal.process;
  // Not through the console, on whose warnings many suites fail.
  sharedByProcess('warnedOfNode', () =>
    stderr.write(
      `jest-wait-for/${line} leaves time real: the ${part} of Node ${version} are not as it knows them, or are out of its reach.\n`,
    ),
  );
  return false;
}

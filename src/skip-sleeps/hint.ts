// The line that a test gets if it fails after a skip.
import type { SetupLine } from '../clock/setup-line';
import type { ProcessMs } from '../core';
import { list } from '../jest/report/pending';
import { asOwnError } from '../jest/report/stack';

export const REAL_TIME_VARIABLE = 'JEST_WAIT_FOR_REAL_TIME';

export interface Skips {
  readonly line: SetupLine['name'];
  readonly inTest: ProcessMs;
  readonly earlier: ProcessMs;
  /** The names of what the last resort left behind. */
  readonly past: readonly string[];
  /** The names of the clocks that could not be shifted. */
  readonly unshiftedClocks: readonly string[];
  readonly wasSteady: boolean;
}

export function hintAbout(skips: Skips): Error | undefined {
  const text = describe(skips);
  return text ? asOwnError(`Hint: ${skips.line} ${text}`) : undefined;
}

function describe({
  inTest,
  earlier,
  past,
  unshiftedClocks,
  wasSteady,
}: Skips): string | undefined {
  const amounts = [
    ...(inTest > 0 ? [`${Math.ceil(inTest)} ms in this test`] : []),
    ...(earlier > 0 ? [`${Math.ceil(earlier)} ms earlier in its file`] : []),
  ];
  if (amounts.length === 0 && unshiftedClocks.length > 0) {
    return `skipped nothing, as it could not shift ${list(unshiftedClocks)}.`;
  }
  const lastResort = past.length > 0 ? `, as a last resort past ${list(past)}` : '';
  const deeds = [
    ...(wasSteady ? ['counted work at a twentieth of its time'] : []),
    ...(amounts.length > 0 ? [`skipped ${amounts.join(' and ')}${lastResort}`] : []),
  ];
  const remedy = `To turn that off, call keepRealTime(), or set ${REAL_TIME_VARIABLE}=1.`;
  return deeds.length > 0 ? `${deeds.join(', and ')}. ${remedy}` : undefined;
}

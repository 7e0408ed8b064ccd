// Finds the points at which a stall can change what a test sees: where a timer is set or runs, where
// a clock is read, and where real work starts.
import { hook } from '../../node/hook/hook';
import { runningResource } from '../../node/hook/running';
import type { NodeTimer } from '../../node/node-timer';
import { OwnWeakMap } from '../../node/realm';
import { onTestFileEnd } from '../../node/test-file';
import { scheduling } from '../../node/wall-time';
import { fileClocks } from '../../skip-sleeps/clocks';
import { isNodesOwn } from '../../time/origin';
import { isRunnerTimer } from '../../time/runner-timers';
import { schedule } from '../../time/schedule';
import { activity } from '../../work/activity';
import { currentLine, isReadingOfInterest, type Line } from './lines';
import type { Probe } from './probe';
import { followWork } from './slow-work';

/** `runningProbe` gives none outside a test and its `*Each` hooks. */
export function followPoints(runningProbe: () => Probe | undefined): void {
  const timerLines = new OwnWeakMap<object, Line>();

  function onTimer(timer: NodeTimer): void {
    const probe = runningProbe();
    const line = probe && !isRunnerTimer(timer) && currentLine();
    if (!line) return;
    timerLines.set(timer, line);
    if (!probe.reach('set', line)) return;
    probe.stall();
    // Node starts it after the hook, and so after the stall. The schedule is to do the same.
    schedule.add(timer);
  }

  function onCallback(): void {
    const timer = runningResource();
    const line = timerLines.get(timer);
    const probe = line && !isNodesOwn(timer as NodeTimer) && runningProbe();
    if (probe && probe.reach('run', line)) probe.stall();
  }

  function onReading(): void {
    const probe = runningProbe();
    const line = probe && isReadingOfInterest() && currentLine();
    if (line && probe.reach('clock', line)) probe.stall();
  }

  // It is what tells Jest's own timers apart.
  if (!activity.isRecording()) throw new Error("find-flakes needs Node's async_hooks.");
  const stop = hook.observe({
    onStart: (resource, type) =>
      type === 'Timeout' && !scheduling.isOwn && onTimer(resource as NodeTimer),
    onCallback,
  });
  onTestFileEnd(stop);
  fileClocks().readings.onReading(onReading);
  followWork(() => {
    const probe = runningProbe();
    const line = probe && currentLine();
    return line && probe.reach('work', line) ? (resume) => probe.delay(resume) : undefined;
  });
}

// What a jump of a fake clock and a skip of process time have in common: where they are worth going. Pure.

/** How far ahead one wait looks, on its own clock. */
export interface Horizon {
  /** Until it can end. Timers after that are nothing to it. */
  readonly timeLeft: number;
  /** What it waits for comes then, just as if a timer were due. */
  readonly endsOnTime: boolean;
  /** It can give up only once the clock has come to its deadline. */
  readonly needsDeadline: boolean;
  /** It is within its first `realTimeout`, in which something may come unasked. */
  readonly isListening: boolean;
}

export function aimOf(
  nextTimerIn: number,
  waits: readonly Horizon[],
): 'timer' | 'deadline' | 'none' {
  const timeLeft = least(waits, (wait) => wait.timeLeft);
  const endIn = least(waits, (wait) => (wait.endsOnTime ? wait.timeLeft : Infinity));
  const timerIn = endIn < nextTimerIn ? endIn : nextTimerIn;
  if (timerIn < Infinity && timerIn <= timeLeft) return 'timer';
  // With no timer to go to, only something real can make a wait pass.
  if (waits.some((wait) => wait.isListening)) return 'none';
  return timerIn < Infinity || waits.some((wait) => wait.needsDeadline) ? 'deadline' : 'none';
}

export function least<T>(items: readonly T[], measure: (item: T) => number): number {
  return items.map(measure).reduce((lowest, each) => (each < lowest ? each : lowest), Infinity);
}

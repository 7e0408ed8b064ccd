import type { Cancel, EagerBudget } from '../../core';
import { activity, type Wake } from './activity';
import { now, soon } from './real-timers';

/**
 * Sleeps on the real clock for `ms`, or until there is activity and the budget allows an attempt.
 * `afterOwnWork` says that the wait's own async work woke the loop this time, which is no news.
 */
export function eagerSleep(
  ms: number,
  budget: EagerBudget,
  afterOwnWork: boolean,
  wake: () => void,
): Cancel {
  const end = now() + ms;
  const cancel = (): void => {
    stopTimer();
    stopWatching();
  };
  const finish = ({ isLate }: Wake): void => {
    cancel();
    if (isLate) stopTimer = soon(wake);
    else wake();
  };
  const watch = (): Cancel =>
    activity.watch((news) => {
      const rest = budget.rest(now());
      if (rest === 0) return finish(news);
      if (news.byWait) return;
      cancel();
      stopTimer = activity.timer(Math.min(rest, end - now()), finish);
    });

  let stopTimer = activity.timer(ms, finish);
  let stopWatching: Cancel = afterOwnWork ? soon(() => (stopWatching = watch())) : watch();
  return cancel;
}

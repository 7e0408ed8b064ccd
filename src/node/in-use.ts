import { ignore, type Cancel } from '../core';

/**
 * Makes a function that keeps something on until it is released. The first user starts it, and the
 * last one to leave stops it.
 */
export function whileInUse(start: () => Cancel): () => Cancel {
  let users = 0;
  let stop: Cancel = ignore;
  return () => {
    if (users === 0) stop = start();
    users++;
    let isReleased = false;
    return () => {
      if (isReleased) return;
      isReleased = true;
      users--;
      if (users === 0) stop();
    };
  };
}

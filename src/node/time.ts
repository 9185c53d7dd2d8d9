import type { TimeSource } from "../runtime/clock";

/** `setTimeout` takes no longer delay than this. */
const LONGEST_TIMER = 2 ** 31 - 1;

let epoch: number | undefined;

export const systemTime: TimeSource = {
  /** Finer than a millisecond, so that the events of different processes sort in the order they happened. */
  now() {
    epoch ??= performance.timeOrigin;
    const now = epoch + performance.now();
    // The fine clock stands still while a laptop sleeps.
    if (Math.abs(Date.now() - now) < 1000) return now;
    epoch = Date.now() - performance.now();
    return Date.now();
  },
  after(delay, run) {
    const timer = setTimeout(run, Math.min(delay, LONGEST_TIMER));
    return () => clearTimeout(timer);
  },
  // Twice, since the datagrams that have come meanwhile are read in one round of the event loop and handled at its very end.
  nextTurn: () => new Promise((resolve) => setImmediate(() => setImmediate(resolve))),
};

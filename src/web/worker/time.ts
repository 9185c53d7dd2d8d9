import type { Cancel, TimeSource } from "../../runtime/clock";

/** `setTimeout` takes no longer delay than this. */
const LONGEST_TIMER = 2 ** 31 - 1;

/** A browser makes nested timers wait 4 ms, which a zone transfer would pay for each line. A message does not wait. */
const { port1, port2 } = new MessageChannel();
const queued: (() => void)[] = [];
port1.onmessage = () => queued.shift()?.();

function soon(run: () => void): Cancel {
  let isWanted = true;
  queued.push(() => isWanted && run());
  port2.postMessage(null);
  return () => {
    isWanted = false;
  };
}

let last = 0;

export const workerTime: TimeSource = {
  /** Browsers round their clocks. No two readings are the same here, so that events sort in the order they happened. */
  now() {
    last = Math.max(Date.now(), last + 0.001);
    return last;
  },
  after(delay, run) {
    if (delay <= 1) return soon(run);
    const timer = setTimeout(run, Math.min(delay, LONGEST_TIMER));
    return () => clearTimeout(timer);
  },
  nextTurn: () => new Promise((resolve) => soon(resolve)),
};

import { openSync, readSync } from "node:fs";

/** Gives a whole number from 0 up to, but not including, `bound`. */
export type Random = (bound: number) => number;

const pool = new Uint32Array(256);
let left = 0;
let device: number | undefined;

/** Node's crypto module takes longer to load than a whole query takes to run, so the system is asked directly where it can be. */
function refill(): number {
  try {
    device ??= openSync("/dev/urandom", "r");
    return readSync(device, pool) / pool.BYTES_PER_ELEMENT;
  } catch {
    return crypto.getRandomValues(pool).length;
  }
}

/** For message ids, which a forger must not be able to guess (RFC 5452 §4.3). */
export const secureRandom: Random = (bound) => {
  if (left === 0) left = refill();
  return Math.floor(((pool[--left] ?? 0) / 2 ** 32) * bound);
};

/** The same numbers for the same seed: for faults that repeat, and for tests. */
export function seededRandom(seed: string): Random {
  let state = 1;
  const next = (): number => {
    state = (Math.imul(state, 1664525) + 1013904223) | 0;
    // The low bits of such a generator are poor, so the high ones are stirred into them.
    const mixed = Math.imul(state ^ (state >>> 16), 0x45d9f3b);
    return (mixed ^ (mixed >>> 15)) >>> 0;
  };
  for (const char of seed) state = next() ^ (char.codePointAt(0) ?? 0);
  return (bound) => Math.floor((next() / 2 ** 32) * bound);
}

import { type Bytes, u8 } from "../dns/bytes";

/** Gives a whole number from 0 up to, but not including, `bound`. */
export type Random = (bound: number) => number;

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

export const randomBytes = (random: Random, count: number): Bytes =>
  Array.from({ length: count }, () => u8(random(256))).join("");

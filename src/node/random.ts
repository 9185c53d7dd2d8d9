import { openSync, readSync } from "node:fs";
import type { Random } from "../runtime/random";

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

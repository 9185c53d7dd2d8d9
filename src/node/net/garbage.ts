/** A changed flag voids the bytecode cache, so it waits for real traffic. */
const BUSY_AFTER = 200;
let handled = 0;

/** Once a large zone or cache has outlived its collections, V8 may put each query's objects among the old, at half the rate. */
export function keepGarbageYoung(datagrams: number): void {
  if (handled < BUSY_AFTER && handled + datagrams >= BUSY_AFTER)
    (require("node:v8") as typeof import("node:v8")).setFlagsFromString("--no-allocation-site-pretenuring");
  handled += datagrams;
}

// After V8 has seen a large zone or cache outlive its collections, it may start to put what each query allocates straight into
// the old generation, which halves a server's rate. A changed flag also voids the bytecode cache, so it waits for real traffic.

const BUSY_AFTER = 200;
let datagrams = 0;

export function noteDatagram(): void {
  if (datagrams < BUSY_AFTER && ++datagrams === BUSY_AFTER)
    (require("node:v8") as typeof import("node:v8")).setFlagsFromString("--no-allocation-site-pretenuring");
}

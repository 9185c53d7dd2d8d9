// Datagrams that arrive together are handled together, and then their responses are sent together. Going back and forth between
// the kernel and our code for each one would empty the processor's caches twice per query.

type Job = () => void;

let incoming: Job[] = [];
/** Set while a batch is being handled. */
let outgoing: Job[] | undefined;
let handled = 0;

export function inNextBatch(receive: Job): void {
  if (incoming.push(receive) === 1) setImmediate(handleBatch);
}

/** At once, outside a batch. */
export function afterBatch(send: Job): void {
  if (outgoing) outgoing.push(send);
  else send();
}

function handleBatch(): void {
  const [batch, sends]: [Job[], Job[]] = [incoming, []];
  [incoming, outgoing] = [[], sends];
  for (const receive of batch) receive();
  outgoing = undefined;
  for (const send of sends) send();
  if (handled < BUSY_AFTER && handled + batch.length >= BUSY_AFTER) keepGarbageYoung();
  handled += batch.length;
}

/** A changed flag voids the bytecode cache, so it waits for real traffic. */
const BUSY_AFTER = 200;

/** Once a large zone or cache has outlived its collections, V8 may put each query's objects among the old, at half the rate. */
function keepGarbageYoung(): void {
  (require("node:v8") as typeof import("node:v8")).setFlagsFromString("--no-allocation-site-pretenuring");
}

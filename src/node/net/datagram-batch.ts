// Datagrams that arrive together are handled together, and then their responses are sent together. Going back and forth between
// the kernel and our code for each one would empty the processor's caches twice per query.
import { keepGarbageYoung } from "./garbage";

type Job = () => void;

let incoming: Job[] = [];
/** Set while a batch is being handled. */
let outgoing: Job[] | undefined;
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
  keepGarbageYoung(batch.length);
}

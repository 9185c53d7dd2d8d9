// What both kinds of zone transfer share: how one is reported, and what a secondary gets out of it.

import type { Endpoint } from "../dns/address";
import { FormatError } from "../dns/bytes";
import type { Name } from "../dns/name";
import type { Zone } from "../dns/zone";
import type { Problems } from "../formats/problems";
import { type Connection, TimeoutError } from "../runtime/connection";
import type { Direction, Task, TransferRole } from "../runtime/events";
import type { Runtime } from "../runtime/runtime";
import { NetworkError } from "../runtime/sockets";

/** The other side broke the protocol or said no. */
export class TransferError extends NetworkError {}

export type Fetched =
  | { readonly kind: "current"; readonly serial: number }
  | { readonly kind: "new"; readonly zone: Zone; readonly entries: number; readonly sample: readonly string[] };

/** The zone that a peer may have, or the reason why it may not. */
export type Offer = (origin: Name, peer: Endpoint) => Zone | string;

/** How many entries a secondary keeps to show, and how many lines of a dialogue a trace gets. */
export const SAMPLE_ENTRIES = 100;
const TRACED_LINES = 2 * SAMPLE_ENTRIES + 8;

/** The events of one transfer, on either side. */
export class TransferReporter {
  readonly task: Task;
  private readonly began: number;
  private lines = 0;

  constructor(
    private readonly runtime: Runtime,
    private readonly role: TransferRole,
    private readonly peer: Endpoint,
    origin?: Name,
  ) {
    this.task = runtime.events.task(origin);
    this.began = runtime.clock.source.now();
  }

  line(direction: Direction, line: string, { localPort: port }: Connection): void {
    if (this.lines++ < TRACED_LINES || line === "ZTDONE")
      this.task.emit({ kind: "transfer-line", direction, peer: this.peer, port, line: line.slice(0, 500) });
  }

  done(zone: Zone, entries: number, sample?: readonly string[]): void {
    const ms = Math.round(this.runtime.clock.source.now() - this.began);
    this.task.emit({
      kind: "transfer-done",
      role: this.role,
      peer: this.peer,
      zone: String(zone.origin),
      serial: zone.serial,
      entries,
      ms,
      sample,
    });
  }

  /** Reports a failure of the peer or the network. Any other error is a bug, and is thrown on. */
  failed(error: unknown): void {
    if (!(error instanceof NetworkError || error instanceof FormatError)) throw error;
    const { role, peer, task } = this;
    const zone = String(task.about ?? "?");
    if (error instanceof TimeoutError)
      task.emit({ kind: "timeout", peer, waitedFor: `the next step in the transfer of ${zone}` });
    task.emit({ kind: "transfer-failed", role, peer, zone, reason: error.message });
  }
}

/** A zone with any error in it is never taken. */
export function rejectErrors(problems: Problems): void {
  const error = problems.errors > 0 ? problems.firstError : undefined;
  if (error)
    throw new TransferError(
      error.line > 0 ? `bad entry ${error.line}: ${error.message}` : `bad zone: ${error.message}`,
    );
}

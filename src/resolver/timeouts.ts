// How long a server is waited for, and which servers have lately been silent.

import { type Endpoint, formatAddress } from "../dns/address";
import type { Name } from "../dns/name";
import type { Clock } from "../runtime/clock";

/**
 * How long to wait for a server of `zone` that may pass the query down the tree. The PDU has no hop count, so the
 * zone's depth stands in for one: each level gets less time than the level above, and a dead server is passed over by
 * its own parent before anyone further up times out.
 */
export function chainTimeout(zone: Name, timeoutMs: number): number {
  return timeoutMs * Math.max(3 * 0.4 ** zone.depth, 0.3 - 0.01 * zone.depth, 0.1);
}

const PASSED_OVER_MS = 30_000;
const MOST_REMEMBERED = 10_000;

/** Servers that did not respond. They go to the end of the queue for a while, and are still tried if all else fails. */
export class UnresponsiveServers {
  private readonly until = new Map<string, number>();

  constructor(private readonly clock: Clock) {}

  has(server: Endpoint): boolean {
    return this.until.size > 0 && (this.until.get(formatAddress(server)) ?? 0) > this.clock.now();
  }

  add(server: Endpoint): void {
    if (this.until.size >= MOST_REMEMBERED) this.clear();
    this.until.set(formatAddress(server), this.clock.now() + PASSED_OVER_MS);
  }

  delete(server: Endpoint): void {
    this.until.delete(formatAddress(server));
  }

  clear(): void {
    this.until.clear();
  }
}

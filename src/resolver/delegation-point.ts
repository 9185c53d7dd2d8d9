// Where a lookup starts: at a forwarder, a DD shortcut, a cached delegation or a root.

import type { Address, Endpoint } from "../dns/address";
import type { Bytes } from "../dns/bytes";
import { closest, type Name } from "../dns/name";
import { addressOf, isAddress, targetOf } from "../dns/record";
import { A } from "../dns/types";
import type { Delegation } from "./cache-entry";

/** One of a zone's servers. One that came without glue has only its name. */
export interface NameServer {
  readonly host?: Name | undefined;
  readonly priority?: number | undefined;
  readonly address?: Address | undefined;
  /** For a server that is tried only as a last resort: how it, or its address, is found. */
  readonly via?: "child" | "own-zone" | "parent" | "ipv6" | undefined;
}

/** A zone, and its servers in the order in which to try them. */
export interface DelegationPoint {
  readonly kind: "forwarder" | "shortcut" | "delegation" | "root";
  readonly zone: Name;
  readonly servers: readonly NameServer[];
  /** The server that gave the referral. */
  readonly parent?: Endpoint | undefined;
  /** What in a named.conf it comes from, for a trace. */
  readonly setting?: string | undefined;
  /** For forwarders: where none answers, the resolver goes on by itself. */
  readonly fallsBack?: boolean | undefined;
}

export interface ServerLine extends Pick<DelegationPoint, "setting" | "fallsBack"> {
  readonly domain: Name;
  /** With none, the line makes its domain an exception to one above it. */
  readonly server: Address | undefined;
}

export function delegationPoint({
  name: zone,
  servers,
  addresses: glue,
  source: parent,
}: Pick<Delegation, "name" | "servers" | "addresses"> & Partial<Delegation>): DelegationPoint {
  const all = servers.flatMap((record): (NameServer & { readonly rank: number })[] => {
    const [host, priority] = [targetOf(record), record.priority];
    const addresses = glue.filter((address) => isAddress(address) && host?.equals(address.name));
    if (addresses.length === 0) return [{ host, priority, rank: 1 }];
    // IPv6 comes last, since many machines have no route for it. Finding an address costs a lookup, so glue comes first.
    return addresses.map((address) => ({
      host,
      priority,
      address: addressOf(address),
      rank: address.type === A.code ? 0 : 2,
    }));
  });
  return {
    kind: "delegation",
    zone,
    parent,
    servers: all.sort((a, b) => (a.priority ?? -1) - (b.priority ?? -1) || a.rank - b.rank),
  };
}

/** Config or root list lines, grouped by their domain. */
export class DelegationTable {
  private readonly points = new Map<Bytes, DelegationPoint & { readonly servers: NameServer[] }>();

  constructor(kind: DelegationPoint["kind"], lines: readonly ServerLine[]) {
    for (const { domain, server, setting, fallsBack } of lines) {
      const point = this.points.get(domain.key) ?? { kind, zone: domain, servers: [], setting, fallsBack };
      this.points.set(domain.key, point);
      if (server) point.servers.push({ address: server });
    }
  }

  for(name: Name): DelegationPoint | undefined {
    const point = this.points.size === 0 ? undefined : closest(this.points, name);
    return point?.servers.length ? point : undefined;
  }
}

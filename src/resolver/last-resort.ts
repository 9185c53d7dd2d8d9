// Parents and children often disagree on a zone's servers. The parent's list is used first; these are the other ways in.

import { formatIP } from "../dns/address";
import { Name } from "../dns/name";
import { addressesFor, leastTtl } from "../dns/record";
import { A, NS } from "../dns/types";
import type { Cache } from "./cache";
import type { CacheEntry, Delegation } from "./cache-entry";
import { type DelegationPoint, delegationPoint, type NameServer } from "./delegation-point";

/** The zone's own list of its servers, if a response shows one or an address that the parent left out. */
export function childSideOf(point: DelegationPoint, entry: CacheEntry): Delegation | undefined {
  if (point.kind !== "delegation") return undefined;
  const listed = entry.type === NS.code && entry.name.equals(point.zone) ? entry.records : entry.servers;
  const servers = listed.filter((record) => record.type === NS.code && record.name.equals(point.zone));
  const addresses = addressesFor(servers, entry.addresses);
  const isNew =
    servers.some(({ data }) => !point.servers.some(({ host }) => host?.equals(new Name(data)))) ||
    addresses.some(({ data }) => !point.servers.some(({ address }) => address?.address === formatIP(data)));
  const { source } = entry;
  return isNew
    ? { kind: "delegation", isChildSide: true, name: point.zone, servers, addresses, ttl: leastTtl(servers), source }
    : undefined;
}

/** With `searches`, other addresses are sought for the servers that the parent does list. */
export function lastResorts(point: DelegationPoint, cache: Cache, searches: boolean): NameServer[] {
  if (point.kind !== "delegation") return [];
  const child = cache.childSide(point.zone);
  const own = child ? delegationPoint(child).servers.map((server): NameServer => ({ ...server, via: "child" })) : [];
  const hosts = new Map(point.servers.flatMap(({ host }) => (host && searches ? [[host.key, host] as const] : [])));
  const others = [...hosts.values()].flatMap((host): NameServer[] => {
    if (!point.servers.some((server) => server.address && server.host?.equals(host)))
      return [
        { host, via: "parent" },
        { host, via: "ipv6" },
      ];
    // Glue may be stale. But a name inside the zone could be looked up only at the servers that have just failed.
    return !host.isWithin(point.zone) || cache.get(host, A.code) ? [{ host, via: "own-zone" }] : [];
  });
  return [...own, ...others];
}

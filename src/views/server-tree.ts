// The hierarchy as a tree of zones, each with its servers.

import { Name } from "../dns/name";
import type { ServerStatus } from "../lab/members/managed-server";
import type { ZoneStatus } from "../server/zones/zones";

export interface TreeRow {
  readonly depth: number;
  /** A zone's name, or a heading. */
  readonly label: string;
  readonly server?: ServerStatus;
  readonly zone?: ZoneStatus;
}

export function serverTree(servers: readonly ServerStatus[]): TreeRow[] {
  const zones = new Map<string, { readonly name: Name; readonly holders: [ServerStatus, ZoneStatus][] }>();
  for (const server of servers) {
    for (const zone of server.zones) {
      const name = Name.parse(zone.origin);
      const entry = zones.get(name.key) ?? { name, holders: [] };
      zones.set(name.key, entry);
      // A server that has the zone in several views has one row for it.
      if (entry.holders.at(-1)?.[0] !== server) entry.holders.push([server, zone]);
    }
  }
  const ancestry = (name: Name): Name[] => [
    ...(name.isRoot ? [] : ancestry(name.parent)),
    ...(zones.has(name.key) ? [name] : []),
  ];
  // Siblings keep the topology's order.
  const places = new Map([...zones.keys()].map((key, i) => [key, String(i).padStart(6, "0")]));
  const sorted = [...zones.values()].map((zone) => ({
    ...zone,
    path: ancestry(zone.name).map(({ key }) => places.get(key)),
  }));
  const rows = sorted
    .sort((a, b) => (a.path.join() < b.path.join() ? -1 : 1))
    .flatMap(({ name, holders, path }): TreeRow[] => [
      { depth: path.length - 1, label: String(name) },
      ...holders.map(([server, zone]) => ({ depth: path.length, label: server.name, server, zone })),
    ]);
  const group = (label: string, members: readonly ServerStatus[]): TreeRow[] =>
    members.length === 0
      ? []
      : [{ depth: 0, label }, ...members.map((server) => ({ depth: 1, label: server.name, server }))];
  const others = servers.filter((server) => server.zones.length === 0);
  return [
    ...group(
      "resolvers",
      others.filter(({ role }) => role === "SR"),
    ),
    ...rows,
    ...group(
      rows.length > 0 ? "others" : "hosts",
      others.filter(({ role }) => role !== "SR"),
    ),
  ];
}

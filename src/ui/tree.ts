// The Servers pane: the hierarchy as a tree of zones, each with its servers.

import { Name } from "../dns/name";
import type { ServerStatus } from "../lab/members/managed-server";
import type { ZoneStatus } from "../server/zones";
import type { Size } from "./screen";
import { cell, type Line, listView, type Style } from "./text";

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
      entry.holders.push([server, zone]);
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

/** Each state has a sign and a word of its own, so that colour is never all that tells them apart. */
function condition(
  { state, faults }: ServerStatus,
  zone: ZoneStatus | undefined,
): [sign: string, word: string, colour: Style] {
  if (state !== "up") return ["○", state, "red"];
  if (zone?.state === "expired") return ["✗", "expired", "red"];
  if (faults.length > 0) return ["▲", "faulty", "yellow"];
  if (zone?.state === "transferring") return ["◌", "transferring", "cyan"];
  return zone && zone.state !== "current" ? ["◐", zone.state, "yellow"] : ["●", "", "green"];
}

export function serversView(tree: readonly TreeRow[], selected: number, size: Size, hasFocus: boolean): Line[] {
  const cursor = tree.indexOf(tree.filter((row) => row.server)[selected] as TreeRow);
  const newest = new Map(
    tree.flatMap(({ zone }) => (zone?.role === "SP" ? [[zone.origin, zone.serial] as const] : [])),
  );
  return listView(tree, cursor, size, hasFocus, ({ depth, label, server, zone }): Line => {
    const indent = " ".repeat(Math.min(size.width < 34 ? Math.ceil(depth / 2) : depth, 6));
    if (!server) return [[indent + label, "bold"]];
    const [sign, state, colour] = condition(server, zone);
    const isBehind = zone?.serial != null && zone.serial !== (newest.get(zone.origin) ?? zone.serial);
    const word = state || (isBehind ? "old" : "");
    const serial = zone?.serial == null ? "" : `#${zone.serial}`;
    const part = `${zone?.role ?? server.role} ${serial}`.trim().padEnd(5);
    const count = server.queries > 9999 ? `${Math.floor(server.queries / 1000)}k` : String(server.queries);
    // In a narrow pane a server's trouble takes the place of its figures.
    const facts =
      word && size.width < 44
        ? ` ${word}`
        : ` ${size.width < 34 && !zone ? part.slice(0, 3).padEnd(5) : part} ${word ? `${word} ` : ""}${count.padStart(size.width < 34 ? 2 : 4)}`;
    return [
      [`${indent}${isBehind && !state ? "◐" : sign} `, isBehind && !state ? "yellow" : colour],
      cell(label, size.width - 3 - indent.length - facts.length),
      [facts, word ? (state ? colour : "yellow") : "dim"],
    ];
  });
}

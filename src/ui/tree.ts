// The Servers pane: the hierarchy as a tree of zones, each with its servers.

import type { ServerStatus } from "../lab/members/managed-server";
import type { ZoneStatus } from "../server/zones/zones";
import type { TreeRow } from "../views/server-tree";
import type { Size } from "./screen";
import { cell, type Line, listView, type Style } from "./text";

/** From this width on, each server's address and host name are shown too. */
const FULL_WIDTH = 70;

/** Each state has a sign and a word of its own, so that colour is never all that tells them apart. */
function condition(
  { state, faults, fileError }: ServerStatus,
  zone: ZoneStatus | undefined,
): [sign: string, word: string, colour: Style] {
  if (state !== "up") return ["○", state, "red"];
  if (zone?.state === "expired") return ["✗", "expired", "red"];
  if (fileError) return ["◐", "old data", "red"];
  if (faults.length > 0) return ["▲", "faulty", "yellow"];
  if (zone?.state === "transferring") return ["◌", "transferring", "cyan"];
  return zone && zone.state !== "current" ? ["◐", zone.state, "yellow"] : ["●", "", "green"];
}

/** Nobody counts the queries to a program of the user's own. */
const queryCount = ({ role, queries }: ServerStatus): string =>
  role === "command" ? "-" : queries > 9999 ? `${Math.floor(queries / 1000)}k` : String(queries);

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
    const count = queryCount(server);
    // In a narrow pane a server's trouble takes the place of its figures.
    const figures =
      word && size.width < 44
        ? ` ${word}`
        : ` ${size.width < 34 && !zone ? part.slice(0, 3).padEnd(5) : part} ${word ? `${word} ` : ""}${count.padStart(size.width < 34 ? 2 : 4)}`;
    const names =
      size.width < FULL_WIDTH
        ? ""
        : `${cell(server.address, 17)[0]}${cell(server.hosts?.[0] ?? "", Math.floor(size.width * 0.3))[0]}`;
    const nameWidth = names
      ? Math.floor(size.width * 0.3) - indent.length
      : size.width - 3 - indent.length - figures.length;
    return [
      [`${indent}${isBehind && !state ? "◐" : sign} `, isBehind && !state ? "yellow" : colour],
      cell(label, nameWidth),
      [names],
      [figures, word ? (state ? colour : "yellow") : "dim"],
    ];
  });
}

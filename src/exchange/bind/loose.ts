// Finds the servers of a folder in which nothing says which file is whose: each config that no other includes is one.

import { addressesIn } from "../../dns/address";
import { bestFirst } from "../../dns/groups";
import { elementsOf, formatList } from "../../formats/configs/access";
import { ownZones } from "../../formats/configs/config";
import { basename, commonFolder, dirname, isInside, relative } from "../../runtime/paths";
import { DEBIAN_PARTS, partIn } from "../../server/named-files";
import { isReverse } from "../evidence";
import type { SourceFile, SourceFolder } from "../source-folder";
import { isStartOfConfig, type Outline, outlineOf } from "./config-files";
import { Machine } from "./machine";

export interface LooseServer extends Outline {
  readonly machine: Machine;
  /** Its config, from the top of the folder. */
  readonly path: string;
}

const [OPTIONS, LOCAL] = DEBIAN_PARTS;
const hasOptions = ({ text }: SourceFile): boolean => /^[ \t]*options\s*\{/im.test(text);
const hasZones = ({ text }: SourceFile): boolean => /^[ \t]*(zone|view|include)\b/im.test(text);

export function looseServers(folder: SourceFolder): LooseServer[] {
  const files = folder.all.filter(isStartOfConfig);
  // Whole configs come first, so that their parts are known to be parts. Options alone come last.
  const rank = (file: SourceFile): number =>
    basename(file.path) === "named.conf" ? 4 : !hasZones(file) ? 0 : hasOptions(file) ? 3 : partIn(file.path) ? 2 : 1;
  const lone = files.filter((file) => rank(file) === 0);
  const used = new Set<string>();
  const servers: LooseServer[] = [];
  for (const file of bestFirst(files, rank)) {
    const home = dirname(file.path);
    const beside = rank(file) < 2 ? servers.filter(({ path }) => dirname(path) === home) : [];
    const isStray = beside.some(({ path }) => basename(path) === "named.conf" || basename(file.path) === OPTIONS);
    if (used.has(file.path) || isStray) continue;
    const [options, other] = rank(file) === 1 ? lone.filter(({ path }) => dirname(path) === home) : [];
    const config = `/${file.path}`;
    const parts = options && !other && { [`/etc/bind/${OPTIONS}`]: `/${options.path}`, [`/etc/bind/${LOCAL}`]: config };
    const machine = new Machine(nameOf(file.path), file.path);
    machine.given = parts ? { config, files: parts } : { config };
    const outline = outlineOf(folder, machine.given);
    // Options with no zones are a resolver's, unless they only lie above the servers' own folders.
    if (rank(file) === 0 && servers.some(({ path }) => isInside(`/${path}`, `/${home}`) && dirname(path) !== home))
      continue;
    for (const part of outline.parts) used.add(part);
    for (const address of addressesIn(topOf(file.path)))
      machine.addresses.push({ address, reason: "its folder's name has the address" });
    servers.push({ ...outline, machine, path: file.path });
  }
  const order = new Map(files.map(({ path }, i) => [path, i]));
  const inner = new Set(
    servers.flatMap(({ path, parts }) => (parts.includes(path) ? parts.slice(parts.indexOf(path) + 1) : [])),
  );
  return bestFirst(
    servers.filter(({ path }) => !inner.has(path) || partIn(path)),
    ({ path }) => -(order.get(path) ?? 0),
  );
}

/** In `ns1/etc/bind` or `ns1/config`, the server is `ns1`. */
const topOf = (path: string): string =>
  dirname(path).replace(/(^|\/)(etc\/bind9?|etc\/named|etc|bind9?|conf|config)$/, "") || ".";

/** `master-named.conf` and `named.conf.local.venus` name their servers. Otherwise the folder does. */
function nameOf(path: string): string {
  const words = basename(path)
    .split(/[._-]+/)
    .filter((word) => !/^(named|conf|local|options|bind9?|zones?|txt|)$/i.test(word));
  return words.join("-") || (topOf(path) === "." ? "ns" : basename(topOf(path)));
}

/** What shows two configs to be one server's: a zone of which both are the primary, or the address that both listen on. */
function marksOf({ config, machine }: LooseServer): { readonly zones: string[]; readonly addresses: string[] } {
  const policies = new Set(config.views.flatMap((view) => view.policies.map(({ domain }) => domain.key)));
  const zones = ownZones(config).filter(
    ({ role, domain }) => role === "primary" && !isReverse(domain) && !policies.has(domain.key),
  );
  const listening = config.listening.flatMap(({ list }) =>
    elementsOf(list).filter((each) => each.kind === "network" && each.network.bits === 32 && !each.isNegated),
  );
  const addresses = [...addressesIn(formatList(listening)), ...machine.addresses.map(({ address }) => address)];
  return {
    zones: zones.map(({ domain }) => domain.key),
    addresses: addresses.filter((address) => address !== "127.0.0.1"),
  };
}

/** Of several versions of a server, or of a whole lab, the largest is kept. `dropped` are the others' folders or files. */
export function largestVersion(all: readonly LooseServer[]): {
  kept: LooseServer[];
  dropped: { path: string; rival: string }[];
} {
  const dropped: { path: string; rival: string }[] = [];
  const owners = new Map<string, LooseServer>();
  const marks = new Map(all.map((server) => [server, marksOf(server)]));
  let kept = [...all];
  const within = (branch: string): LooseServer[] => kept.filter(({ path }) => isInside(`/${path}`, `/${branch}`));
  const size = (branch: string): number =>
    within(branch).reduce((sum, { config, parts }) => sum + 1 + ownZones(config).length / 1e3 + parts.length / 1e6, 0);
  for (const server of all) {
    const { zones = [], addresses = [] } = marks.get(server) ?? {};
    for (const mark of [...addresses, ...zones]) {
      const other = owners.get(mark);
      const theirs = (other && marks.get(other)?.addresses) ?? [];
      const isApart =
        addresses.length > 0 && theirs.length > 0 && !addresses.some((address) => theirs.includes(address));
      if (other && other !== server && !isApart && kept.includes(other) && kept.includes(server)) {
        const top = commonFolder([`/${other.path}`, `/${server.path}`]);
        // Later versions tend to have later names, so in a tie the second is kept.
        const branches = [server, other].map(({ path }) =>
          relative("/", `${top}/${relative(top, `/${path}`).split("/")[0]}`),
        );
        const [rival = "", path = ""] = bestFirst(branches, size);
        const losers = within(path);
        kept = kept.filter((each) => !losers.includes(each));
        dropped.push({ path, rival });
      }
      if (kept.includes(server)) owners.set(mark, server);
    }
  }
  return { kept, dropped };
}

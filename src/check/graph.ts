// A lab's hierarchy as a picture's source: each zone is a box of its servers, and each delegation an arrow.

import { printable } from "../dns/bytes";
import { closest } from "../dns/name";
import { isKsk, keyTag, tagOf } from "../dnssec/keys";
import { inWords } from "../dnssec/verdict";
import { isResolver, ownZones } from "../formats/configs/config";
import type { Hierarchy, Member } from "./hierarchy";
import type { ChainLink } from "./trust-chain";

export interface Graph {
  readonly name: string;
  readonly nodes: readonly { readonly id: string; readonly lines: readonly string[] }[];
  readonly edges: readonly {
    readonly from: string;
    readonly to: string;
    readonly label?: string;
    readonly isSolid?: boolean;
  }[];
}

export function hierarchyGraph(lab: Hierarchy): Graph {
  const cuts = lab.cuts();
  const origins = [
    ...lab.members.flatMap(({ setup }) => (setup ? ownZones(setup.config) : [])).map(({ domain }) => domain),
    ...cuts.map(({ name }) => name),
  ];
  const zones = new Map(
    [...new Map(origins.map((origin) => [origin.key, origin])).values()].map((origin, i) => [
      origin.key,
      { origin, id: `z${i}` },
    ]),
  );
  const describe = ({ name, address }: Member, role: string): string => `${name} (${role}) ${address.address}`;
  const nodes = [...zones.values()].map(({ origin, id }) => {
    const holders = (wanted: "primary" | "secondary", role: string): string[] =>
      lab.members
        .filter(
          ({ setup }) =>
            setup && ownZones(setup.config).some((zone) => zone.role === wanted && zone.domain.equals(origin)),
        )
        .map((member) => describe(member, role));
    return { id, lines: [String(origin), ...holders("primary", "SP"), ...holders("secondary", "SS")] };
  });
  const edges: Graph["edges"][number][] = cuts.map(({ parent, name }) => ({
    from: zones.get(parent.origin.key)?.id ?? "",
    to: zones.get(name.key)?.id ?? "",
  }));
  const idOf = (member: Member): string => `s${lab.members.indexOf(member)}`;
  for (const member of lab.members.filter(({ setup }) => !setup || isResolver(setup.config))) {
    const { setup, program } = member;
    nodes.push({ id: idOf(member), lines: [describe(member, setup ? "SR" : program.kind)] });
    const [views, isBind] = [setup?.views ?? [], setup?.config.notation === "bind"];
    const starts = views.flatMap(({ roots, config }) => [
      ...roots.servers.map(({ domain }) => [domain, "root list"] as const),
      ...config.shortcuts.map(({ domain }) => [domain, isBind ? "stub" : "DD"] as const),
    ]);
    const forwarders = views.flatMap(({ config }) => config.forwarding.flatMap(({ servers }) => servers));
    for (const [domain, label] of starts)
      edges.push({ from: idOf(member), to: closest(zones, domain)?.id ?? "", label });
    for (const upstream of forwarders.flatMap((server) => lab.memberAt(server) ?? []))
      edges.push({ from: idOf(member), to: idOf(upstream), label: isBind ? "forwards" : "FW" });
  }
  const distinct = new Map(
    edges.filter(({ to }) => nodes.some(({ id }) => id === to)).map((edge) => [JSON.stringify(edge), edge]),
  );
  return { name: lab.topology.name, nodes, edges: [...distinct.values()] };
}

/** The chain of trust: each zone is a box of its keys, and each DS an arrow with its verdict. */
export function chainGraph(lab: Hierarchy, links: readonly ChainLink[]): Graph {
  const ids = new Map([...lab.zones.keys()].map((key, i) => [key, `z${i}`]));
  const nodes = new Map<string, readonly string[]>();
  const edges = links.flatMap(({ held: { zone }, keys, parent, trusted, verdict }, i) => {
    const id = ids.get(zone.origin.key) ?? "";
    const lines = keys.map((key) => `${isKsk(key) ? "KSK" : "ZSK"} ${keyTag(key)}`);
    nodes.set(id, [String(zone.origin), ...(keys.length > 0 ? lines : ["not signed"])]);
    if (!parent && trusted.length === 0) return [];
    if (!parent) nodes.set(`a${i}`, ["trust anchor"]);
    const label = trusted.length === 0 ? "no DS" : `${parent ? "DS" : "key"} ${inWords(trusted.map(tagOf))}`;
    return {
      from: parent ? (ids.get(parent.origin.key) ?? "") : `a${i}`,
      to: id,
      label: `${label} - ${verdict.status}`,
      isSolid: verdict.status === "secure",
    };
  });
  return { name: lab.topology.name, nodes: [...nodes].map(([id, lines]) => ({ id, lines })), edges };
}

export function mermaid({ nodes, edges }: Graph): string[] {
  const safe = (text: string): string =>
    printable(text).replace(/[^\p{L}\p{N} .()_-]/gu, (char) => `#${char.codePointAt(0)};`);
  return [
    "flowchart TD",
    ...nodes.map(({ id, lines }) => `  ${id}["${lines.map(safe).join("<br>")}"]`),
    ...edges.map(
      ({ from, to, label, isSolid }) =>
        `  ${from} ${isSolid ? `-- ${label} -->` : label ? `-. ${label} .->` : "-->"} ${to}`,
    ),
  ];
}

export function dot({ name, nodes, edges }: Graph): string[] {
  const safe = (text: string): string => printable(text).replace(/["\\]/g, "\\$&");
  return [
    `digraph "${safe(name)}" {`,
    "  node [shape=box];",
    ...nodes.map(({ id, lines }) => `  ${id} [label="${lines.map(safe).join("\\n")}"];`),
    ...edges.map(
      ({ from, to, label, isSolid }) =>
        `  ${from} -> ${to}${label ? ` [style=${isSolid ? "solid" : "dashed"}, label="${label}"]` : ""};`,
    ),
    "}",
  ];
}

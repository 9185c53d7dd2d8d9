// A lab's hierarchy as a picture's source: each zone is a box of its servers, and each delegation an arrow.

import { printable } from "../dns/bytes";
import { closest } from "../dns/name";
import { isResolver, zoneLines } from "../formats/configs/config";
import type { Hierarchy, Member } from "./hierarchy";

interface Graph {
  readonly nodes: readonly { readonly id: string; readonly lines: readonly string[] }[];
  readonly edges: readonly { readonly from: string; readonly to: string; readonly label?: string }[];
}

function graphOf(lab: Hierarchy): Graph {
  const cuts = lab.cuts();
  const origins = [
    ...lab.members.flatMap(({ setup }) => (setup ? zoneLines(setup.config) : [])).map(({ domain }) => domain),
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
    const holders = (keyword: "DB" | "SP", role: string): string[] =>
      lab.members
        .filter(({ setup }) => setup?.config[keyword].some(({ domain }) => domain.equals(origin)))
        .map((member) => describe(member, role));
    return { id, lines: [String(origin), ...holders("DB", "SP"), ...holders("SP", "SS")] };
  });
  const edges: Graph["edges"][number][] = cuts.map(({ parent, name }) => ({
    from: zones.get(parent.origin.key)?.id ?? "",
    to: zones.get(name.key)?.id ?? "",
  }));
  const idOf = (member: Member): string => `s${lab.members.indexOf(member)}`;
  for (const member of lab.members.filter(({ setup }) => !setup || isResolver(setup.config))) {
    const { setup, program } = member;
    nodes.push({ id: idOf(member), lines: [describe(member, setup ? "SR" : program.kind)] });
    const starts = [
      ...(setup?.roots.servers ?? []).map(({ domain }) => [domain, "root list"] as const),
      ...(setup?.config.DD ?? []).map(({ domain }) => [domain, "DD"] as const),
    ];
    for (const [domain, label] of starts)
      edges.push({ from: idOf(member), to: closest(zones, domain)?.id ?? "", label });
    for (const upstream of (setup?.config.FW ?? []).flatMap(({ server }) => lab.memberAt(server) ?? []))
      edges.push({ from: idOf(member), to: idOf(upstream), label: "FW" });
  }
  const distinct = new Map(
    edges.filter(({ to }) => nodes.some(({ id }) => id === to)).map((edge) => [JSON.stringify(edge), edge]),
  );
  return { nodes, edges: [...distinct.values()] };
}

export function mermaid(lab: Hierarchy): string[] {
  const { nodes, edges } = graphOf(lab);
  const safe = (text: string): string =>
    printable(text).replace(/[^\p{L}\p{N} .()_-]/gu, (char) => `#${char.codePointAt(0)};`);
  return [
    "flowchart TD",
    ...nodes.map(({ id, lines }) => `  ${id}["${lines.map(safe).join("<br>")}"]`),
    ...edges.map(({ from, to, label }) => `  ${from} ${label ? `-. ${label} .->` : "-->"} ${to}`),
  ];
}

export function dot(lab: Hierarchy): string[] {
  const { nodes, edges } = graphOf(lab);
  const safe = (text: string): string => printable(text).replace(/["\\]/g, "\\$&");
  return [
    `digraph "${safe(lab.topology.name)}" {`,
    "  node [shape=box];",
    ...nodes.map(({ id, lines }) => `  ${id} [label="${lines.map(safe).join("\\n")}"];`),
    ...edges.map(({ from, to, label }) => `  ${from} -> ${to}${label ? ` [style=dashed, label="${label}"]` : ""};`),
    "}",
  ];
}

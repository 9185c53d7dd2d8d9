// Writes a lab for Kathará: one machine with BIND for each server, and a client, all on one link.

import { isLoopback, LOCALHOST } from "../../dns/address";
import { printable } from "../../dns/bytes";
import { addTo } from "../../dns/groups";
import type { Name } from "../../dns/name";
import { isAddress, targetOf } from "../../dns/record";
import { MX } from "../../dns/types";
import type { Zone } from "../../dns/zone";
import { isResolver } from "../../formats/configs/config";
import { UserError } from "../../formats/problems";
import { writeMasterFile } from "../../formats/zones/zone-writer";
import { encodeFiles } from "../../lab/topology/copy";
import type { Topology } from "../../lab/topology/topology";
import type { Files } from "../../runtime/files";
import { POLICY_ZONE, policyZone } from "./policy-zone";
import { type Exported, type ExportedServer, serversToExport, subnetOf } from "./servers";

const CLIENT = "pc";
const IMAGE = "kathara/base";

const LOST_WITH = {
  KY: "the zones are served unsigned",
  TA: "the resolvers do not validate",
  TK: "transfers go by address, with no key",
  UP: "no zone takes updates",
  OP: "named keeps its own defaults",
};

export function exportKathara(files: Files, topology: Topology): Exported {
  const notes: string[] = [];
  const servers = serversToExport(files, topology, { separator: "_", reserved: [CLIENT, "shared"] }, notes);
  const owners = new Map<string, string>();
  for (const { name, address } of servers) {
    const other = address.address === LOCALHOST ? "every machine" : owners.get(address.address);
    if (other)
      throw new UserError(
        `${name} shares ${address.address} with ${other}, and BIND's servers all use port 53; give each server an address of its own`,
      );
    owners.set(address.address, name);
  }
  const subnet = subnetOf([...owners.keys()]);
  const onLoopback = [...owners.keys()].some(isLoopback);
  const resolver = servers.find(({ name, setup }) =>
    topology.resolver ? name === topology.resolver : isResolver(setup.config),
  );

  const known = servers.flatMap(({ zones }) => zones.flatMap((zone) => zone.records.map(({ name }) => name)));
  const texts = new Map<string, string>();
  const settings = [
    `LAB_DESCRIPTION="${(topology.description ?? topology.name).replace(/[^\p{L}\p{N} .,:-]/gu, " ")}"`,
  ];
  const addMachine = (host: string, address: string, last: readonly string[]): void => {
    settings.push("", `${host}[0]="A"`, `${host}[image]="${IMAGE}"`);
    if (onLoopback) settings.push(`${host}[sysctl]="net.ipv4.conf.all.route_localnet=1"`);
    const lines = [
      ...(onLoopback
        ? [
            "# The lab has addresses in 127.0.0.0/8, so lo keeps only its own.",
            "ip address del 127.0.0.1/8 dev lo",
            "ip address add 127.0.0.1/32 dev lo",
          ]
        : []),
      ...(subnet.length >= 8
        ? [`ip address add ${address}/${subnet.length} dev eth0 scope global`]
        : [`ip address add ${address}/32 dev eth0 scope global`, "ip route add default dev eth0"]),
      ...last,
    ];
    texts.set(`${host}.startup`, `${lines.join("\n")}\n`);
  };
  for (const server of servers) {
    addMachine(server.host, server.address.address, ["systemctl start named"]);
    for (const [name, text] of bindFiles(server, { client: subnet.spare, known }, notes))
      texts.set(`${server.host}/etc/bind/${name}`, text);
  }
  addMachine(CLIENT, subnet.spare, []);
  if (resolver) texts.set(`${CLIENT}/etc/resolv.conf`, `nameserver ${resolver.address.address}\n`);
  texts.set("lab.conf", `${settings.join("\n")}\n`);
  if (servers.some(({ protocol }) => protocol !== "dns"))
    notes.push("BIND speaks RFC 1035 only, on port 53, so ask it with dig");
  return { files: encodeFiles(texts), notes: [...new Set(notes)] };
}

type Lines = readonly { readonly domain: Name; readonly server: { readonly address: string } }[];

const list = (addresses: readonly string[]): string =>
  `{ ${[...new Set(addresses)].map((each) => `${each}; `).join("") || "none; "}}`;

/** Each domain, with the addresses of its lines. */
function byDomain(lines: Lines): Map<string, string[]> {
  const groups = new Map<string, string[]>();
  for (const { domain, server } of lines) addTo(groups, String(domain).toLowerCase(), server.address);
  return groups;
}

interface Surroundings {
  /** The client's address, which joins 127.0.0.1 among those who may copy a zone. */
  readonly client: string;
  /** The names in the lab's zones. */
  readonly known: readonly Name[];
}

/** The files of a machine's /etc/bind. */
function bindFiles(
  { name, setup, zones }: ExportedServer,
  { client, known }: Surroundings,
  notes: string[],
): Map<string, string> {
  const { config, roots, lists } = setup;
  const files = new Map<string, string>();
  const blocks: string[] = [];
  const zone = (origin: string, ...settings: readonly string[]): void =>
    void blocks.push(
      `zone "${origin === "." ? "." : origin.slice(0, -1)}" {\n${settings.map((each) => `    ${each};\n`).join("")}};\n`,
    );
  const fileFor = (origin: string, text: string): string => {
    const plain = `db.${
      origin === "."
        ? "root"
        : origin
            .slice(0, -1)
            .replace(/[^\w.-]/g, "_")
            .slice(0, 200)
    }`;
    const file = files.has(plain) ? `${plain}-${files.size}` : plain;
    files.set(file, text);
    return `file "/etc/bind/${file}"`;
  };
  const secondaries = byDomain(config.SS);
  const transfers = (origin: string): string[] => {
    const hosts = secondaries.get(origin) ?? [];
    const others = hosts.filter((address) => address !== LOCALHOST);
    return [
      `allow-transfer ${list(others.length < hosts.length ? [...hosts, client] : hosts)}`,
      ...(others.length > 0 ? [`also-notify ${list(others)}`] : []),
    ];
  };

  for (const data of zones) {
    const origin = String(data.origin).toLowerCase();
    zone(origin, "type master", fileFor(origin, writeMasterFile(data)), ...transfers(origin));
    notes.push(...lostIn(data));
  }
  for (const [origin, primaries] of byDomain(config.SP))
    zone(origin, "type slave", `masters ${list(primaries)}`, ...transfers(origin));

  const forwarders = byDomain(config.FW);
  const recurses = isResolver(config) || forwarders.size > 0;
  const starts = byDomain(isResolver(config) ? [...roots.servers, ...config.DD] : []);
  for (const [origin, addresses] of starts) {
    if (forwarders.has(origin)) continue;
    const hints = [...new Set(addresses)].map(
      (address, i) =>
        `. 3600000 NS root${i + 1}.\nroot${i + 1}. 3600000 ${address.includes(":") ? "AAAA" : "A"} ${address}\n`,
    );
    if (origin === ".") zone(origin, "type hint", fileFor(origin, hints.join("")));
    else zone(origin, "type static-stub", `server-addresses ${list(addresses)}`);
  }
  for (const [origin, addresses] of forwarders)
    if (origin !== ".") zone(origin, "type forward", "forward only", `forwarders ${list(addresses)}`);
  if (lists.length > 0) {
    const { text, patterns } = policyZone(lists, known);
    zone(`${POLICY_ZONE}.`, "type master", fileFor(`${POLICY_ZONE}.`, text), "allow-transfer { none; }");
    if (patterns > 0)
      notes.push(
        `${name}'s lists have rules with * inside a name, which a policy zone cannot hold; it has the lab's names that they match`,
      );
  }
  for (const keyword of ["KY", "TA", "TK", "UP", "OP"] as const)
    if (config[keyword].length > 0) notes.push(`${keyword} lines are left out: ${LOST_WITH[keyword]}`);
  if (config.LG.length > 0) notes.push("LG lines are left out: named logs to syslog");
  if (!isResolver(config) && config.DD.length > 0)
    notes.push("the DD lines of primaries and secondaries are left out: BIND answers for all of its zones");
  if (isResolver(config) && config.DD.length > 0)
    notes.push("a resolver's DD lines become static-stub zones, which do not fall back to the root");

  const everything = forwarders.get(".");
  const options = [
    'directory "/var/cache/bind"',
    "allow-query { any; }",
    `recursion ${recurses ? "yes" : "no"}`,
    ...(recurses ? ["allow-recursion { any; }", "empty-zones-enable no"] : []),
    ...(everything ? [`forwarders ${list(everything)}`, "forward only"] : []),
    ...(lists.length > 0
      ? [`response-policy { zone "${POLICY_ZONE}"; } qname-wait-recurse no${recurses ? "" : " recursive-only no"}`]
      : []),
    // The lab's root is not the one whose key BIND knows, and dnslab serves names that BIND would take for mistakes.
    "dnssec-validation no",
    "check-names master ignore",
    "check-integrity no",
  ];
  return files.set(
    "named.conf",
    [`// ${printable(name)}\noptions {\n${options.map((each) => `    ${each};\n`).join("")}};\n`, ...blocks].join("\n"),
  );
}

function lostIn(zone: Zone): string[] {
  const { origin, records, servers } = zone;
  const bare = servers
    .map(targetOf)
    .find((host) => host?.isWithin(origin) && !records.some((record) => isAddress(record) && record.name.equals(host)));
  return [
    ...(servers.length === 0 ? [`${origin} has no NS record of its own, so BIND will not load it; add one`] : []),
    ...(bare ? [`${origin} has no address for its name server ${bare}, so BIND may not load it; add one`] : []),
    ...(records.some(({ port }) => port !== undefined)
      ? ["the ports in address records are kept only as comments"]
      : []),
    ...(records.some(({ type, priority }) => priority !== undefined && type !== MX.code)
      ? ["priorities, but for those of MX records, are kept only as comments"]
      : []),
  ];
}

// Writes a lab for Kathará: one machine with BIND for each server, and a client, all on one link.

import { isLoopback, LOCALHOST } from "../../dns/address";
import { isResolver } from "../../formats/configs/config";
import { UserError } from "../../formats/problems";
import { encodeFiles } from "../../lab/topology/copy";
import type { Topology } from "../../lab/topology/topology";
import type { Files } from "../../runtime/files";
import { bindFiles } from "./named-conf";
import { type Exported, namesIn, serversToExport, subnetOf } from "./servers";

const CLIENT = "pc";
const IMAGE = "kathara/base";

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

  const known = namesIn(servers);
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
    const aliases = (server.aliases ?? []).map((address) => `ip address add ${address}/32 dev eth0`);
    addMachine(server.host, server.address.address, [...aliases, "systemctl start named"]);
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

// One machine's named.conf, read as a lab would read it, and what that says of where the machine is.

import { formatIP, networkTest, PRIVATE_NETWORKS } from "../../dns/address";
import { type Bytes, u8 } from "../../dns/bytes";
import { addTo } from "../../dns/groups";
import type { Name } from "../../dns/name";
import { addressOf } from "../../dns/record";
import { A } from "../../dns/types";
import { type AccessRule, elementsOf } from "../../formats/configs/access";
import { type AddressLine, ownZones, type ViewConfig, type ZoneConfig } from "../../formats/configs/config";
import { USUAL_HINTS } from "../../formats/configs/named/stock";
import { Problems } from "../../formats/problems";
import { DEBIAN_PARTS, NamedFiles } from "../../server/named-files";
import { authoredZones, type ConfigSource, loadSetup, type Setup } from "../../server/setup";
import { type Roles, serversIn } from "../evidence";
import type { SourceFolder } from "../source-folder";
import type { Machine } from "./machine";

const isPrivate = networkTest(PRIVATE_NETWORKS);

/** The IPv4 networks that a rule lets in, loopback aside. */
function networksIn(rule: AccessRule | undefined): { readonly address: string; readonly bits: number }[] {
  return elementsOf(rule?.list ?? []).flatMap((each) =>
    each.kind === "network" && !each.isNegated && each.network.ip.length === 4 && !each.network.ip.startsWith(u8(127))
      ? { address: formatIP(each.network.ip), bits: each.network.bits }
      : [],
  );
}

const hostsIn = (rule: AccessRule | undefined): string[] =>
  networksIn(rule).flatMap(({ address, bits }) => (bits === 32 ? address : []));

export class NamedServer implements Roles {
  readonly setup: Setup | undefined;
  readonly problems = new Problems();
  readonly views: readonly ViewConfig[];
  readonly primaryOf: Name[];
  readonly primaries: AddressLine[];
  readonly secondaries: AddressLine[];
  readonly shortcuts: AddressLine[];

  constructor(
    readonly machine: Machine,
    private readonly source: ConfigSource,
    private readonly folder: SourceFolder,
  ) {
    this.setup = loadSetup(source, folder.scope, this.problems, { isToRun: true });
    this.views = this.setup?.config.views ?? [];
    const zones = this.setup ? ownZones(this.setup.config) : [];
    const told = ({ domain, place, notified, transfers: [rule] }: ZoneConfig): AddressLine[] => [
      ...notified.map((line) => ({ ...line, domain })),
      ...hostsIn(rule).map((address) => ({ domain, server: { address }, place: rule?.place ?? place })),
    ];
    this.primaryOf = zones.flatMap(({ role, domain }) => (role === "primary" ? domain : []));
    this.primaries = zones.flatMap((zone) =>
      zone.role === "secondary" ? zone.primaries.map((line) => ({ ...line, domain: zone.domain })) : [],
    );
    this.secondaries = zones.flatMap(told);
    this.shortcuts = this.views.flatMap(({ shortcuts, forwarding }) => [
      ...shortcuts,
      ...forwarding.flatMap((each) => (each.domain.isRoot ? [] : each.servers.map((server) => ({ ...each, server })))),
    ]);
  }

  get path(): string {
    return this.source.config.slice(1);
  }

  get listensOn(): string[] {
    return (this.setup?.config.listening ?? []).flatMap(hostsIn);
  }

  /** Every address that its views give to the name server that one of them has at `address`. */
  namesakesOf(address: string): string[] {
    const zones = this.setup?.views.flatMap(authoredZones).map(({ file }) => file.zone) ?? [];
    const hosts = new Map<Bytes, string[]>();
    for (const zone of zones)
      for (const host of serversIn(zone, zone.origin))
        for (const record of zone.get(host, A.code) ?? []) addTo(hosts, host.key, addressOf(record).address);
    return [...hosts.values()].filter((addresses) => addresses.includes(address)).flat();
  }

  /** An address in the first private network that it serves, for a server whose own is given nowhere. */
  get addressAmongClients(): string | undefined {
    const rules = [
      ...(this.setup?.config.listening ?? []),
      ...this.views.flatMap((view) => [view.queries, view.recursion, view.clients]),
    ];
    const network = rules.flatMap(networksIn).find(({ address, bits }) => bits <= 30 && isPrivate(address));
    return network?.address.replace(/\d+$/, (last) => String(Number(last) + (network.bits > 26 ? 1 : 53)));
  }

  /** Its source with only those entries of `files` that a lab needs to find the same files. */
  get shortestSource(): ConfigSource {
    const { config, files = {} } = this.source;
    const named = this.setup?.named;
    const plain = new NamedFiles(this.folder.scope, { config });
    const parts = DEBIAN_PARTS.map((part) => `/etc/bind/${part}`).filter((path) => path in files);
    const isSameStart = plain.starts().join() === named?.starts().join();
    const needed = [
      ...parts
        .filter((path) => !isSameStart || (files[path] === null && plain.locate(path, "part")))
        .map((path) => [path, files[path]]),
      ...[...(named?.used ?? [])].filter(([path, here]) => USUAL_HINTS.includes(path) || plain.locate(path) !== here),
    ];
    return needed.length > 0 ? { config, files: Object.fromEntries(needed) } : { config };
  }
}

// Makes a lab of machines that run BIND, whether Kathará, Compose or a plain folder describes them.

import { type Address, formatAddress } from "../../dns/address";
import { Name } from "../../dns/name";
import { readRootList } from "../../formats/configs/root-list";
import { type Place, Problems } from "../../formats/problems";
import { type ConfigLine, Draft } from "../draft";
import { type Claim, Evidence, named, Weight, zonesOf } from "../evidence";
import { AddressBook, type Option, reasonFor, weigh } from "../placing";
import { bestFirst } from "../source-folder";
import type { Machine, MachineGroup } from "./machine";
import { NamedServer } from "./named-server";

/** An address that the machine is given outweighs all that is only said of it. */
const GIVEN = 1000;

export const runsBind = (machine: Machine): boolean => machine.configs.length > 0;

/** Of several labs in one folder, the one with the most servers is taken. */
export function draftBindLab(labs: readonly MachineGroup[]): Draft {
  const draft = new Draft("dns");
  const zoneFiles = ({ files }: Machine): number => [...files.values()].filter(({ kind }) => kind === "master").length;
  const [lab, ...others] = bestFirst(labs, ({ machines }) =>
    machines.filter(runsBind).reduce((sum, machine) => sum + 1 + zoneFiles(machine) / 100, 0),
  );
  if (!lab) return draft;
  for (const { path } of others)
    draft.note("left-out", path, `it is another lab, no larger than ${lab.path}; import its folder alone to run it`);

  const hasAddresses = lab.machines.some((machine) => runsBind(machine) && machine.addresses.length > 0);
  const servers = lab.machines.flatMap((machine) => {
    const server = runsBind(machine) ? new NamedServer(machine, draft) : undefined;
    // Compose files have services that only build an image for the others.
    const isBase =
      hasAddresses && machine.addresses.length === 0 && server && zonesOf(server).length === 0 && !server.hints;
    if (server && !isBase) return [server];
    const other = [...machine.files.keys()]
      .map((path) => /dnsmasq|unbound|nsd|knot|pdns/.exec(path)?.[0])
      .find(Boolean);
    if (other)
      draft.note("unsupported", machine.source, `${machine.name} has a config for ${other}, and only BIND's are read`);
    else draft.note("left-out", machine.source, `${machine.name} is no name server`);
    return [];
  });
  for (const { origin, zone } of servers.flatMap(({ zones }) => zones))
    if (zone && !draft.zones.has(origin.key)) draft.zones.set(origin.key, zone);
  new BindLab(
    draft,
    servers,
    lab.machines.flatMap(({ resolvers }) => resolvers),
  ).write();
  return draft;
}

class BindLab {
  private readonly book = new AddressBook();
  private readonly places = new Map<NamedServer, { readonly address: Address; readonly reason: string }>();
  /** By each address of its machine. A lab's server has only one of them. */
  private readonly byAddress = new Map<string, NamedServer>();

  /** `asked` are the addresses that the lab's clients have as their name servers. */
  constructor(
    private readonly draft: Draft,
    private readonly servers: readonly NamedServer[],
    private readonly asked: readonly string[],
  ) {
    const roots = servers.flatMap(({ hints }) =>
      hints ? readRootList(hints.file.text, hints.file.path, new Problems()).servers : [],
    );
    const evidence = new Evidence(draft.zones, servers, roots);
    const options = new Map(servers.map((server) => [server, this.optionsFor(server, evidence.claimsFor(server))]));
    const given = this.book.assign(
      servers,
      (server) => options.get(server) ?? [],
      () => [Name.root],
    );
    for (const server of servers) {
      const option = given.get(server);
      const place = option
        ? { address: option.address, reason: reasonFor(option) }
        : this.book.lastResort(options.get(server) ?? [], []);
      this.places.set(server, place);
      const own = new Set(server.machine.addresses.map(({ address }) => address));
      for (const address of [...own, place.address.address])
        if (!this.byAddress.has(address) || address === place.address.address) this.byAddress.set(address, server);
      own.delete(place.address.address);
      if (own.size > 0)
        draft.note(
          "unsupported",
          server.machine.source,
          `a server has one address here, so ${server.machine.name} is not at ${[...own].join(", ")}`,
        );
    }
  }

  write(): void {
    const { draft } = this;
    const names = new Map(this.servers.map((server) => [server, draft.serverName(server.machine.name)]));
    for (const [server, place] of this.places) {
      const name = names.get(server) ?? "";
      const source = server.machine.configs[0]?.path;
      const held = this.zoneLines(server);
      const isAsked = this.asked.some((address) => this.byAddress.get(address) === server);
      const isTarget = this.servers.some(({ forwarders }) =>
        forwarders.some((line) => line.domain.isRoot && this.byAddress.get(line.server.address) === server),
      );
      const resolving = this.resolverLines(server);
      const lines = [{ text: `# Made from ${source}.` }, ...held, ...this.policyLines(server)];
      draft.servers.push({ name, ...place, source, zones: zonesOf(server), lines });
      draft.report(server.problems.list);
      if (server.problems.errors > 0)
        draft.note("guess", source ?? "", `BIND would refuse this config; ${name} is made from what can be read of it`);
      if (isAsked && server.recurses) draft.preferred.push(name);

      if (held.length === 0) lines.push(...resolving);
      else if (!server.recurses) continue;
      else if (!isAsked && !isTarget) lines.push(...resolving.filter(({ text }) => text.includes(" FW ")));
      else if (resolving.some(({ text }) => text.startsWith(". FW ")) || !server.hints) lines.push(...resolving);
      else {
        // dnslab's server either holds zones or walks from the root, so this one's other half gets a process of its own.
        const address = this.book.take(this.book.spare(), []);
        const own = zonesOf(server)
          .filter((zone) => !zone.isRoot)
          .map((zone) => ({ text: `${zone} DD ${formatAddress(place.address)}` }));
        const reason = `added: ${name} both holds zones and resolves for clients, and forwards to this server to do so`;
        draft.servers.push({
          name: draft.serverName(`${name}-resolver`),
          address,
          source: undefined,
          reason,
          zones: [],
          lines: [...resolving, ...own],
        });
        lines.push({ text: `. FW ${address.address}` });
      }
    }
  }

  private optionsFor(server: NamedServer, said: readonly Claim[]): Option[] {
    const { machine, listensOn } = server;
    const given = machine.addresses.map(
      ({ address, reason }): Claim => ({ address: { address }, weight: GIVEN, reason }),
    );
    const listening = listensOn.map(
      (address): Claim => ({ address, weight: Weight.HOST_NAME, reason: "its listen-on has the address" }),
    );
    const clients = machine.addresses.filter(({ address }) => this.asked.includes(address));
    const asked = clients.map(
      ({ address }): Claim => ({ address: { address }, weight: Weight.SHORTCUT, reason: "a client asks it" }),
    );
    const options = weigh([...given, ...listening, ...asked, ...said]);
    if (given.length === 0) return options;
    return options
      .filter(({ score }) => score > GIVEN / 2)
      .map((option) => ({ ...option, claims: option.claims.slice(0, 1) }));
  }

  private at(address: Address): string {
    const server = this.byAddress.get(address.address);
    return formatAddress((server && this.places.get(server)?.address) ?? address);
  }

  private zoneLines(server: NamedServer): ConfigLine[] {
    const { draft } = this;
    const isSound = ({ problems }: NamedServer["zones"][number]): boolean => problems.errors === 0;
    const hasOthers = server.primaries.length > 0 || server.zones.some(isSound);
    const lines = new Map<string, ConfigLine>();
    const add = (text: string, source: Place): void => {
      if (!lines.has(text)) lines.set(text, { text, source });
    };
    const held = new Set(server.primaries.map(({ domain }) => domain.key));
    for (const zone of server.zones) {
      const text = `${zone.origin} DB ${zone.file ? draft.copy(zone.file, server.open) : zone.written || "missing"}`;
      if (isSound(zone) || !hasOthers) {
        add(text, zone.place);
        held.add(zone.origin.key);
        continue;
      }
      // BIND goes on with its other zones, and dnslab's server would not start at all.
      add(`# This zone has errors: ${text}`, zone.place);
      draft.note(
        "left-out",
        zone.place,
        `${named(zone.origin)} has errors, so ${server.machine.name} serves only its other zones`,
      );
      draft.report(zone.problems.list);
    }
    for (const { domain, server: primary, place } of server.primaries) add(`${domain} SP ${this.at(primary)}`, place);
    const copying = [...this.places].flatMap(([other, { address }]) =>
      other.primaries
        .filter((line) => this.byAddress.get(line.server.address) === server)
        .map((line) => ({ ...line, server: address, all: [address, ...other.machine.addresses] })),
    );
    for (const line of [...copying, ...server.secondaries.map((each) => ({ ...each, all: [each.server] }))])
      if (held.has(line.domain.key) && line.all.some(({ address }) => server.allowsTransfer(line.domain, address)))
        add(`${line.domain} SS ${this.at(line.server)}`, line.place);
    return [...lines.values()];
  }

  private resolverLines(server: NamedServer): ConfigLine[] {
    const { hints, forwarders, shortcuts } = server;
    const inside = forwarders.filter(({ server: target, place }) => {
      if (this.byAddress.has(target.address)) return true;
      this.draft.note(
        "left-out",
        place,
        `the forwarder ${target.address} is outside the lab, and a lab asks nobody outside`,
      );
      return false;
    });
    if (hints && inside.some(({ only }) => !only))
      this.draft.note(
        "unsupported",
        inside[0]?.place ?? "",
        "there is no fall-back from a forwarder to the root, as with forward only",
      );
    return [
      ...(hints && server.recurses ? [{ text: `root ST ${this.draft.copy(hints.file)}`, source: hints.place }] : []),
      ...inside.map(({ domain, server: target, place }) => ({
        text: `${domain} FW ${this.at(target)}`,
        source: place,
      })),
      ...(zonesOf(server).length > 0 ? [] : shortcuts).map(({ domain, server: target, place }) => ({
        text: `${domain} DD ${this.at(target)}`,
        source: place,
      })),
    ];
  }

  private policyLines({ policies }: NamedServer): ConfigLine[] {
    return policies.map(({ file, place }) => ({ text: `all BL ${this.draft.copy(file)}`, source: place }));
  }
}

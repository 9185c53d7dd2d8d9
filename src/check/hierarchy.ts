// A lab's files as one hierarchy, read without starting it: which zones there are, who holds them, and what they say.

import { type Lookup, lookup } from "../authority/zone-lookup";
import type { Address } from "../dns/address";
import type { Bytes } from "../dns/bytes";
import { closest, type Name } from "../dns/name";
import { addressOf, type ResourceRecord, type RRset, targetOf } from "../dns/record";
import { A, AAAA, NS, typeCode } from "../dns/types";
import type { Zone } from "../dns/zone";
import { zoneLines } from "../formats/configs/config";
import type { Place, Problems } from "../formats/problems";
import type { Topology, TopologyServer } from "../lab/topology/topology";
import { FileScope } from "../runtime/file-scope";
import type { Files } from "../runtime/files";
import { loadSetup, type Setup } from "../server/setup";
import { QUERY_PORT, TRANSFER_PORT } from "../transfer/fetch";

export interface Member extends TopologyServer {
  /** Nothing for a program that is not dnslab's server. */
  readonly setup: Setup | undefined;
}

export interface LabZone {
  readonly zone: Zone;
  readonly path: string;
  readonly primary: Member;
}

export interface Cut {
  readonly parent: Zone;
  readonly name: Name;
  readonly servers: RRset;
}

export class Hierarchy {
  readonly members: readonly Member[];
  readonly zones = new Map<Bytes, LabZone>();
  private readonly places = new Map<ResourceRecord, Place>();

  constructor(
    files: Files,
    readonly topology: Topology,
    problems: Problems,
  ) {
    const scope = new FileScope(files, topology.root);
    this.members = topology.servers.map((server) => ({
      ...server,
      setup:
        server.program.kind === "server" ? loadSetup(server.program.config, scope, problems, this.places) : undefined,
    }));
    for (const primary of this.members) {
      for (const [key, { zone, path }] of primary.setup?.zones ?? [])
        if (!this.zones.has(key)) this.zones.set(key, { zone, path, primary });
    }
  }

  placeOf(record: ResourceRecord | undefined): Place {
    return (record && this.places.get(record)) ?? { path: this.topology.path, line: 0 };
  }

  /** The line of a course database that gives one part of a zone's SOA; in a master file, that of the whole record. */
  placeOfPart({ zone, path }: LabZone, part: string): Place {
    const type = typeCode(part);
    for (const [record, place] of this.places)
      if (record.type === type && place.path === path && record.name.equals(zone.origin)) return place;
    return this.placeOf(zone.soa);
  }

  /** What the deepest zone that holds a name says of it. Nothing where no zone of the lab does. */
  lookup(name: Name, type: number): Lookup | undefined {
    const holder = closest(this.zones, name);
    return holder && lookup(holder.zone, name, type);
  }

  /** A host's addresses by its own zone. Nothing where the lab's files do not settle it. */
  addressesOf(host: Name): RRset | undefined {
    const found = [A.code, AAAA.code].map((type) => this.lookup(host, type));
    if (found.some((each) => !each || each.kind === "referral" || each.kind === "alias" || each.kind === "redirect"))
      return undefined;
    return found.flatMap((each) => (each?.kind === "answer" ? each.records : []));
  }

  /** The addresses that a zone has for a name, whether it is the authority for them or not. */
  glue(zone: Zone, host: Name): RRset {
    return [...(zone.get(host, A.code) ?? []), ...(zone.get(host, AAAA.code) ?? [])];
  }

  /** Every delegation that a lookup can meet. */
  cuts(): Cut[] {
    return [...this.zones.values()].flatMap(({ zone: parent }) => {
      const sets = new Set(
        parent.records.flatMap(({ name, type }) =>
          type === NS.code && !name.equals(parent.origin) ? [parent.get(name, type) ?? []] : [],
        ),
      );
      return [...sets].flatMap((servers) => {
        const name = servers[0]?.name;
        const found = name && lookup(parent, name, NS.code);
        return name && found?.kind === "referral" && found.servers === servers ? [{ parent, name, servers }] : [];
      });
    });
  }

  memberAt({ address, port }: Address): Member | undefined {
    const here = this.members.filter((member) => member.address.address === address);

    return (
      here.find(
        (member) => member.address.port === (port === TRANSFER_PORT ? QUERY_PORT : (port ?? this.topology.port)),
      ) ?? (port === undefined ? here[0] : undefined)
    );
  }

  /** Someone else's program, and a server whose config cannot be read, get the benefit of the doubt. */
  holds({ setup }: Member, origin: Name): boolean {
    return !setup?.valid || zoneLines(setup.config).some(({ domain }) => domain.equals(origin));
  }

  /** The members at which a name server's address records lead. IPv6 ones lead nowhere in a lab, and are left out. */
  membersBehind(addresses: RRset): { readonly address: Address; readonly member: Member | undefined }[] {
    return addresses
      .filter(({ type }) => type === A.code)
      .map(addressOf)
      .map((address) => ({ address, member: this.memberAt(address) }));
  }
}

export const hostsOf = (servers: RRset): Name[] => servers.flatMap((record) => targetOf(record) ?? []);

// A lab's files as one hierarchy, read without starting it: which zones there are, who holds them, and what they say.

import type { Address } from "../dns/address";
import { addTo } from "../dns/groups";
import type { Name } from "../dns/name";
import { addressOf, type RRset } from "../dns/record";
import { A, typeCode } from "../dns/types";
import type { Zone } from "../dns/zone";
import { zoneLines } from "../formats/configs/config";
import type { Place, Problems } from "../formats/problems";
import type { Topology, TopologyServer } from "../lab/topology/topology";
import { FileScope } from "../runtime/file-scope";
import type { Files } from "../runtime/files";
import { loadSetup, type Setup } from "../server/setup";
import { updatedZone } from "../server/zones/journal-files";
import { QUERY_PORT, TRANSFER_PORT } from "../transfer/fetch";
import { ZoneSet } from "./zone-set";

export interface Member extends TopologyServer {
  /** Nothing for a program that is not dnslab's server. */
  readonly setup: Setup | undefined;
}

export interface LabZone {
  readonly zone: Zone;
  readonly path: string;
  readonly primary: Member;
}

export class Hierarchy extends ZoneSet<LabZone> {
  readonly members: readonly Member[];
  private readonly byAddress = new Map<string, Member[]>();

  constructor(
    files: Files,
    readonly topology: Topology,
    problems: Problems,
  ) {
    super(topology.path);
    const scope = new FileScope(files, topology.root);
    this.members = topology.servers.map((server) => ({
      ...server,
      setup:
        server.program.kind === "server" ? loadSetup(server.program.config, scope, problems, this.places) : undefined,
    }));
    for (const member of this.members) addTo(this.byAddress, member.address.address, member);
    for (const primary of this.members) {
      for (const [key, file] of primary.setup?.zones ?? [])
        if (!this.zones.has(key)) this.zones.set(key, { zone: updatedZone(file, problems), path: file.path, primary });
    }
  }

  /** The line of a course database that gives one part of a zone's SOA; in a master file, that of the whole record. */
  placeOfPart({ zone, path }: LabZone, part: string): Place {
    const type = typeCode(part);
    for (const [record, place] of this.places)
      if (record.type === type && place.path === path && record.name.equals(zone.origin)) return place;
    return this.placeOf(zone.soa);
  }

  memberAt({ address, port }: Address): Member | undefined {
    const here = this.byAddress.get(address) ?? [];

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

// Finds the address of a name server that came without glue, or whose glue has failed.

import type { Address } from "../dns/address";
import type { Answer } from "../dns/answer";
import { LIMITS } from "../dns/limits";
import { NONE, type Question, question } from "../dns/message";
import type { Name } from "../dns/name";
import { addressOf, isAddress, normalized, type RRset, targetOf } from "../dns/record";
import { A, AAAA } from "../dns/types";
import type { Cache } from "./cache";
import type { DelegationPoint, NameServer } from "./delegation-point";
import { type Failure, isFailure } from "./failure";
import type { NameServerPool } from "./name-server-pool";
import type { StepReporter } from "./steps";

/** The queries that are waiting for this one: a lookup of a name server's address runs inside another. */
export type Dependencies = readonly Question[];

/** The lookup that needs the addresses, and whose budget pays for finding them. */
interface OuterLookup {
  resolve(asked: Question, dependencies: Dependencies): Promise<Answer | Failure>;
  pointAbove(zone: Name): DelegationPoint | undefined;
}

const keyOf = ({ host, via }: NameServer): string => `${via === "parent" || via === "ipv6" ? via : ""} ${host?.key}`;

export class ServerAddresses {
  /** One that is still being sought has none, which ends cycles. */
  private readonly sought = new Map<string, Address[]>();
  /** The glue of each referral in this lookup. The cache may not have it, as with a TTL of 0. */
  private readonly referred: RRset[] = [];

  constructor(
    private readonly outer: OuterLookup,
    private readonly pool: NameServerPool,
    private readonly cache: Cache,
    private readonly steps: StepReporter,
  ) {}

  noteGlue(addresses: RRset): void {
    this.referred.push(addresses);
  }

  async of(server: NameServer, dependencies: Dependencies): Promise<Address[]> {
    const { host, via } = server;
    if (!host) return [];
    const known = this.sought.get(keyOf(server));
    if (known || dependencies.length > LIMITS.nestedLookups || this.sought.size >= LIMITS.addressLookups)
      return known ?? [];
    this.sought.set(keyOf(server), []);
    this.steps.seekAddress(host, via);
    const records = await (via === "parent"
      ? this.glueOf(host)
      : this.lookUp(host, via === "ipv6" ? [AAAA.code] : [A.code, AAAA.code], dependencies));
    const found = records.filter(isAddress).map(addressOf);
    this.sought.set(keyOf(server), found);
    return found;
  }

  private async lookUp(host: Name, types: readonly number[], dependencies: Dependencies): Promise<RRset> {
    for (const type of types) {
      const found = await this.outer.resolve(question(host, type), dependencies);
      if (isFailure(found)) break;
      if (found.status !== "no-data") return found.records;
    }
    return NONE;
  }

  /** A host's addresses as the parent of its zone has them. They are used for this lookup only. */
  private async glueOf(host: Name): Promise<RRset> {
    const own = (records: RRset): RRset => records.filter((record) => isAddress(record) && record.name.equals(host));
    const delegation = this.cache.delegation(host);
    // A parent keeps glue only for the servers that it lists.
    const isListed = delegation?.servers.some((record) => targetOf(record)?.equals(host));
    const point = delegation && isListed ? this.outer.pointAbove(delegation.name) : undefined;
    let glue = normalized(own([delegation?.addresses ?? NONE, ...this.referred].flat()));
    for (const type of [A.code, AAAA.code]) {
      if (!point || glue.length > 0) break;
      const addressesOf = async ({ host }: NameServer): Promise<Address[]> => this.sought.get(keyOf({ host })) ?? [];
      const response = await this.pool.ask({ point, question: question(host, type), recursive: false, addressesOf });
      if (isFailure(response)) break;
      glue = own(response.kind === "referral" ? response.delegation.addresses : (response.entries[0]?.records ?? NONE));
    }
    return glue;
  }
}

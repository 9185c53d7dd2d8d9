// One client's query, from the cache down to the answer: the algorithm of RFC 1034 §5.3.3.

import type { Address } from "../dns/address";
import { type Answer, answer } from "../dns/answer";
import { LIMITS } from "../dns/limits";
import { type Question, question } from "../dns/message";
import { Name } from "../dns/name";
import { addressOf, isAddress, type ResourceRecord } from "../dns/record";
import { A, AAAA, DS, NS } from "../dns/types";
import type { Cache } from "./cache";
import { type CacheEntry, type Delegation, leastTtl } from "./cache-entry";
import { type DelegationPoint, type DelegationTable, delegationPoint } from "./delegation-point";
import { type Failure, isFailure, NameServerPool, type PoolContext } from "./name-server-pool";
import type { StepReporter } from "./steps";

/** What all of a resolver's lookups share. */
export interface ResolverState extends PoolContext {
  readonly cache: Cache;
  readonly forwarders: DelegationTable;
  readonly shortcuts: DelegationTable;
  readonly roots: DelegationTable;
  /** The root list is only hints, to be replaced by what a root says (RFC 8109). */
  readonly primes: boolean;
}

/** The queries that are waiting for this one: a lookup of a name server's address runs inside another. */
type Dependencies = readonly Question[];

export class Resolution {
  private readonly pool: NameServerPool;

  /** With `recursive`, servers that speak the course's PDU are asked to pass the query down themselves. */
  constructor(
    private readonly known: ResolverState,
    private readonly steps: StepReporter,
    private readonly recursive: boolean,
  ) {
    this.pool = new NameServerPool(known, steps);
  }

  /** Follows aliases until a name has the records, or certainly has none. */
  async resolve(asked: Question, dependencies: Dependencies = []): Promise<Answer | Failure> {
    const chain: CacheEntry[] = [];
    for (let name: Name | undefined = asked.name; name; name = nextName(chain)) {
      const next = question(name, asked.type);
      const loop = aliasFault(chain, name);
      if (loop) return loop;
      const cached = this.known.cache.get(name, asked.type);
      if (cached) this.steps.cacheHit(cached);
      else this.steps.cacheMiss(next);
      const entries = cached ? [cached] : await this.find(next, [...dependencies, next]);
      if (isFailure(entries)) return entries;
      chain.push(...entries);
    }
    return answerFrom(chain);
  }

  /** Asks each zone's servers in turn, following referrals. Each leads strictly downwards, so this ends. */
  async descend(
    from: DelegationPoint,
    asked: Question,
    dependencies: Dependencies = [asked],
    budgetMs?: number,
  ): Promise<readonly CacheEntry[] | Failure> {
    for (let point = from; ; ) {
      const recursive = this.recursive && dependencies.length === 1;
      const response = await this.pool.ask({
        point,
        question: asked,
        recursive,
        budgetMs,
        addressesOf: (host) => this.addressesOf(host, dependencies),
      });
      if (isFailure(response)) return response;
      if (response.kind === "answer") return response.entries;
      const { delegation } = response;
      this.steps.referral(delegation);
      this.remember(delegation);
      point = delegationPoint(delegation.name, delegation.servers, delegation.addresses);
    }
  }

  private async find(asked: Question, dependencies: Dependencies): Promise<readonly CacheEntry[] | Failure> {
    let result: readonly CacheEntry[] | Failure = { failure: "no root list, DD line or FW line says where to start" };
    for (const [i, point] of this.delegationPointsFor(asked, dependencies).entries()) {
      this.steps.start(point, i > 0);
      result = await this.descend(await this.primed(point), asked, dependencies);
      if (!isFailure(result)) break;
    }
    if (isFailure(result)) return result;
    const since = this.known.runtime.clock.now();
    for (const entry of result) {
      this.steps.learned(entry);
      this.remember(entry);
    }
    return result.map((entry) => ({ ...entry, since }));
  }

  /** The closest servers that are known, and after DD servers the way from the root, in case they all fail. */
  private delegationPointsFor({ name, type }: Question, dependencies: Dependencies): DelegationPoint[] {
    const { forwarders, shortcuts, roots, cache } = this.known;
    const forwarder = forwarders.for(name);
    if (forwarder) return [forwarder];
    // A zone's DS record is held by its parent.
    const holder = type === DS.code ? name.parent : name;
    const [root, shortcut, known] = [roots.for(holder), shortcuts.for(holder), cache.delegation(holder)];
    const cached = known && delegationPoint(known.name, known.servers, known.addresses);
    const deeperThan = (other: DelegationPoint | undefined): DelegationPoint | undefined =>
      cached && (!other || cached.zone.isBelow(other.zone)) ? cached : undefined;
    // The point of a recursive query is that it travels the whole tree.
    const usual = this.recursive && dependencies.length === 1 ? root : (deeperThan(root) ?? root);
    const shorter = shortcut && deeperThan(shortcut);
    return (shorter ? [shorter] : [shortcut, usual]).filter((point) => point !== undefined);
  }

  /** The root's servers as a root lists them, where the list is only hints. The hints serve if that fails. */
  private async primed(point: DelegationPoint): Promise<DelegationPoint> {
    if (!this.known.primes || point.kind !== "root" || !point.zone.isRoot) return point;
    let known = this.known.cache.delegation(Name.root);
    if (!known) {
      const asked = question(Name.root, NS.code);
      const response = await this.pool.ask({ point, question: asked, recursive: false, addressesOf: async () => [] });
      const [entry] = !isFailure(response) && response.kind === "answer" ? response.entries : [];
      if (entry?.kind !== "records" || entry.addresses.length === 0) return point;
      known = {
        kind: "delegation",
        name: Name.root,
        servers: entry.records,
        addresses: entry.addresses,
        ttl: entry.ttl,
        source: entry.source,
      };
      this.remember(known);
    }
    const glued = delegationPoint(Name.root, known.servers, known.addresses).servers.filter((server) => server.address);
    return { ...point, servers: [...glued, ...point.servers] };
  }

  private async addressesOf(host: Name, dependencies: Dependencies): Promise<Address[]> {
    // Two zones may each have their servers in the other, and then neither can be reached.
    if (
      dependencies.slice(1).some((waiting) => waiting.name.equals(host)) ||
      dependencies.length > LIMITS.nestedLookups
    )
      return [];
    this.steps.noGlue(host);
    for (const type of [A.code, AAAA.code]) {
      const found = await this.resolve(question(host, type), dependencies);
      if (isFailure(found)) break;
      if (found.status !== "no-data") return found.records.filter(isAddress).map(addressOf);
    }
    return [];
  }

  private remember(item: CacheEntry | Delegation): void {
    this.known.cache.store(item);
    this.steps.cached(item);
  }
}

/** Where a chain goes on, if its last entry is an alias. */
export function nextName(chain: readonly CacheEntry[]): Name | undefined {
  const last = chain.at(-1);
  const alias = last?.kind === "alias" ? last.records.at(-1) : undefined;
  return alias && new Name(alias.data);
}

export function aliasFault(chain: readonly CacheEntry[], next: Name): Failure | undefined {
  if (chain.some((entry) => entry.name.equals(next))) return { failure: `the aliases of ${next} form a loop` };
  return chain.length > LIMITS.aliases
    ? { failure: `there are more than ${LIMITS.aliases} aliases in a row` }
    : undefined;
}

/** The cache and the network both end here, so that they give the same three lists. */
export function answerFrom(chain: readonly CacheEntry[]): Answer {
  const records: ResourceRecord[] = chain.flatMap((entry) => entry.records);
  const last = chain.at(-1);
  const status = last?.kind === "no-data" || last?.kind === "no-such-name" ? last.kind : "found";
  // The links of a chain of aliases each count down at moments of their own.
  const repeats = last && chain.length === 1 ? repeatsOf(last) : undefined;
  return answer(status, { records, servers: last?.servers, addresses: last?.addresses, soa: last?.soa, repeats });
}

function repeatsOf({ since, ttl, servers, addresses }: CacheEntry): Answer["repeats"] {
  const least = Math.min(ttl, leastTtl(servers), leastTtl(addresses));
  return since === undefined || least === 0 ? undefined : { since, ttl: least };
}

// One client's question, from the cache down to the answer: the algorithm of RFC 1034 §5.3.3.
import type { Address } from "../dns/address";
import { type Answer, answer } from "../dns/answer";
import { LIMITS } from "../dns/limits";
import { type Question, question } from "../dns/message";
import { Name } from "../dns/name";
import { addressOf, isAddress, type ResourceRecord } from "../dns/record";
import { A, AAAA, DS, NS } from "../dns/types";
import type { Cache } from "./cache";
import { type Delegation, type Fact, leastTtl } from "./facts";
import { type Failure, isFailure, Poll, type PollContext } from "./poll";
import { delegationStart, type Start, type StartTable } from "./starts";
import type { Story } from "./story";

/** What all of a resolver's lookups share. */
export interface Knowledge extends PollContext {
  readonly cache: Cache;
  readonly forwarders: StartTable;
  readonly shortcuts: StartTable;
  readonly roots: StartTable;
  /** The root list is only hints, to be replaced by what a root says (RFC 8109). */
  readonly primes: boolean;
}

/** The questions that are waiting for this one: a lookup of a name server's address runs inside another. */
type Trail = readonly Question[];

export class Lookup {
  private readonly poll: Poll;

  /** With `recursive`, servers that speak the course's PDU are asked to pass the question down themselves. */
  constructor(
    private readonly known: Knowledge,
    private readonly story: Story,
    private readonly recursive: boolean,
  ) {
    this.poll = new Poll(known, story);
  }

  /** Follows aliases until a name has the records, or certainly has none. */
  async resolve(asked: Question, trail: Trail = []): Promise<Answer | Failure> {
    const chain: Fact[] = [];
    for (let name: Name | undefined = asked.name; name; name = nextName(chain)) {
      const next = question(name, asked.type);
      const loop = aliasFault(chain, name);
      if (loop) return loop;
      const cached = this.known.cache.fact(name, asked.type);
      if (cached) this.story.cacheHit(cached);
      else this.story.cacheMiss(next);
      const facts = cached ? [cached] : await this.find(next, [...trail, next]);
      if (isFailure(facts)) return facts;
      chain.push(...facts);
    }
    return answerFrom(chain);
  }

  /** Asks each zone's servers in turn, following referrals. Each leads strictly downwards, so this ends. */
  async descend(
    from: Start,
    asked: Question,
    trail: Trail = [asked],
    budgetMs?: number,
  ): Promise<readonly Fact[] | Failure> {
    for (let start = from; ; ) {
      const recursive = this.recursive && trail.length === 1;
      const reading = await this.poll.ask({
        start,
        question: asked,
        recursive,
        budgetMs,
        addressesOf: (host) => this.addressesOf(host, trail),
      });
      if (isFailure(reading)) return reading;
      if (reading.kind === "facts") return reading.facts;
      const { delegation } = reading;
      this.story.referral(delegation);
      this.remember(delegation);
      start = delegationStart(delegation.name, delegation.servers, delegation.addresses);
    }
  }

  private async find(asked: Question, trail: Trail): Promise<readonly Fact[] | Failure> {
    let result: readonly Fact[] | Failure = { failure: "no root list, DD line or FW line says where to start" };
    for (const [i, start] of this.startsFor(asked, trail).entries()) {
      this.story.start(start, i > 0);
      result = await this.descend(await this.primed(start), asked, trail);
      if (!isFailure(result)) break;
    }
    if (isFailure(result)) return result;
    const since = this.known.runtime.clock.now();
    for (const fact of result) {
      this.story.learned(fact);
      this.remember(fact);
    }
    return result.map((fact) => ({ ...fact, since }));
  }

  /** The closest servers that are known, and after DD servers the way from the root, in case they all fail. */
  private startsFor({ name, type }: Question, trail: Trail): Start[] {
    const { forwarders, shortcuts, roots, cache } = this.known;
    const forwarder = forwarders.for(name);
    if (forwarder) return [forwarder];
    // A zone's DS record is held by its parent.
    const holder = type === DS.code ? name.parent : name;
    const [root, shortcut, known] = [roots.for(holder), shortcuts.for(holder), cache.delegation(holder)];
    const cached = known && delegationStart(known.name, known.servers, known.addresses);
    const deeperThan = (other: Start | undefined): Start | undefined =>
      cached && (!other || cached.zone.isBelow(other.zone)) ? cached : undefined;
    // The point of a recursive question is that it travels the whole tree.
    const usual = this.recursive && trail.length === 1 ? root : (deeperThan(root) ?? root);
    const shorter = shortcut && deeperThan(shortcut);
    return (shorter ? [shorter] : [shortcut, usual]).filter((start) => start !== undefined);
  }

  /** The root's servers by the root's own word, where the list is only hints. The hints serve if that fails. */
  private async primed(start: Start): Promise<Start> {
    if (!this.known.primes || start.kind !== "root" || !start.zone.isRoot) return start;
    let known = this.known.cache.delegation(Name.root);
    if (!known) {
      const asked = question(Name.root, NS.code);
      const reading = await this.poll.ask({ start, question: asked, recursive: false, addressesOf: async () => [] });
      const [fact] = !isFailure(reading) && reading.kind === "facts" ? reading.facts : [];
      if (fact?.kind !== "records" || fact.addresses.length === 0) return start;
      known = {
        kind: "delegation",
        name: Name.root,
        servers: fact.records,
        addresses: fact.addresses,
        ttl: fact.ttl,
        source: fact.source,
      };
      this.remember(known);
    }
    const glued = delegationStart(Name.root, known.servers, known.addresses).servers.filter((server) => server.address);
    return { ...start, servers: [...glued, ...start.servers] };
  }

  private async addressesOf(host: Name, trail: Trail): Promise<Address[]> {
    // Two zones may each have their servers in the other, and then neither can be reached.
    if (trail.slice(1).some((waiting) => waiting.name.equals(host)) || trail.length > LIMITS.nestedLookups) return [];
    this.story.noGlue(host);
    for (const type of [A.code, AAAA.code]) {
      const found = await this.resolve(question(host, type), trail);
      if (isFailure(found)) break;
      if (found.status !== "no-data") return found.records.filter(isAddress).map(addressOf);
    }
    return [];
  }

  private remember(item: Fact | Delegation): void {
    this.known.cache.store(item);
    this.story.cached(item);
  }
}

/** Where a chain goes on, if its last fact is an alias. */
export function nextName(chain: readonly Fact[]): Name | undefined {
  const last = chain.at(-1);
  const alias = last?.kind === "alias" ? last.records.at(-1) : undefined;
  return alias && new Name(alias.data);
}

export function aliasFault(chain: readonly Fact[], next: Name): Failure | undefined {
  if (chain.some((fact) => fact.name.equals(next))) return { failure: `the aliases of ${next} form a loop` };
  return chain.length > LIMITS.aliases
    ? { failure: `there are more than ${LIMITS.aliases} aliases in a row` }
    : undefined;
}

/** The cache and the network both end here, so that they give the same three lists. */
export function answerFrom(chain: readonly Fact[]): Answer {
  const records: ResourceRecord[] = chain.flatMap((fact) => fact.records);
  const last = chain.at(-1);
  const status = last?.kind === "no-data" || last?.kind === "no-such-name" ? last.kind : "found";
  // The links of a chain of aliases each count down at moments of their own.
  const repeats = last && chain.length === 1 ? repeatsOf(last) : undefined;
  return answer(status, { records, servers: last?.servers, addresses: last?.addresses, soa: last?.soa, repeats });
}

function repeatsOf({ since, ttl, servers, addresses }: Fact): Answer["repeats"] {
  const least = Math.min(ttl, leastTtl(servers), leastTtl(addresses));
  return since === undefined || least === 0 ? undefined : { since, ttl: least };
}

// What a response means. This is where a resolver decides what to believe; it does no I/O.

import { LIMITS } from "../dns/limits";
import { type Message, NONE, type Question, Rcode, rcodeName } from "../dns/message";
import { Name } from "../dns/name";
import {
  addressesFor,
  aliasFrom,
  byPriority,
  CLASS_IN,
  isAddress,
  type ResourceRecord,
  type RRset,
  soaPart,
} from "../dns/record";
import { ANY, CNAME, DNAME, DS, NS, SOA } from "../dns/types";
import type { Peer } from "../runtime/routes";
import { type CacheEntry, type Delegation, leastTtl, trustedTtl, USUAL_NEGATIVE_TTL } from "./cache-entry";

/** Who was asked what, and in which capacity. */
export interface SentQuery {
  readonly question: Question;
  readonly server: Peer;
  /** The zone that the server was asked as a server of. */
  readonly zone: Name;
  /** A resolver's response is final. A shortcut's domain, from a DD line, need not be the top of a zone. */
  readonly as: "authority" | "shortcut" | "resolver";
}

export type Classification =
  /** A chain of aliases, and then what stands at its end if the response got that far. */
  | { readonly kind: "answer"; readonly entries: readonly CacheEntry[]; readonly ignored: RRset }
  | { readonly kind: "referral"; readonly delegation: Delegation; readonly ignored: RRset }
  /** The server is of no use for this zone; another may be. */
  | { readonly kind: "lame"; readonly reason: string }
  /** The servers further down a recursive chain failed, and would fail for any other relay too. */
  | { readonly kind: "failed"; readonly reason: string };

export function classify(whole: Message, asked: SentQuery): Classification {
  const { question, zone, server } = asked;
  const isCourse = server.protocol !== "dns";
  // In the course's PDU, R on a response says that the question was carried to its end.
  const isFinal = asked.as === "resolver" || (isCourse && whole.recursionDesired);
  const refusal = refusalIn(whole, isFinal && asked.as !== "resolver");
  if (refusal) return refusal;

  // A server may speak only for its own zone; anything else could poison the cache (RFC 2181 §5.4.1).
  const ignored: ResourceRecord[] = [];
  const trusted = (records: RRset): RRset =>
    records.flatMap((record) => {
      // The SOA above a forwarded or DD domain says no more than how long a "no" lasts.
      const isOwn =
        record.name.isWithin(zone) ||
        (record.type === SOA.code && asked.as !== "authority" && zone.isWithin(record.name));
      if (record.class === CLASS_IN && isOwn) return { ...record, ttl: trustedTtl(record.ttl) };
      ignored.push(record);
      return [];
    });
  const reply = {
    ...whole,
    answers: trusted(whole.answers),
    authorities: trusted(whole.authorities),
    additionals: trusted(whole.additionals),
  };

  const cut = isFinal ? undefined : referralCut(whole, asked);
  if (cut) {
    if (!cut.isBelow(zone) || !question.name.isWithin(cut))
      return { kind: "lame", reason: `it refers to ${cut}, which is no step closer` };
    const listed = serversOf(reply.authorities, cut);
    const servers = [...(listed.length > 0 ? listed : serversOf(reply.answers, cut))].sort(byPriority);
    const addresses = addressesFor(servers, reply.additionals.filter(isAddress));
    const ttl = leastTtl([...servers, ...addresses]);
    return {
      kind: "referral",
      delegation: { kind: "delegation", name: cut, servers, addresses, ttl, source: server },
      ignored,
    };
  }

  // The course lets a server answer from its cache, but "no" counts only from an authority.
  const believable =
    whole.authoritative || isFinal || (isCourse && whole.rcode === Rcode.NOERROR && whole.answers.length > 0);
  if (!believable) return { kind: "lame", reason: `it is not an authority for ${zone}` };
  const top = whole.authorities.find((record) => record.type === (isCourse ? NS.code : SOA.code))?.name;
  if (asked.as === "authority" && !isFinal && top && zone.isBelow(top) && reply.answers.length === 0) {
    return { kind: "lame", reason: `it answers for ${top}, and does not know the zone ${zone}` };
  }
  // An answer section of which nothing can be believed must not pass for an empty one.
  const entries = reply.answers.length === 0 && whole.answers.length > 0 ? NONE : entriesIn(reply, asked);
  return entries.length > 0
    ? { kind: "answer", entries, ignored }
    : { kind: "lame", reason: "its reply does not answer the question" };
}

function refusalIn({ rcode, truncated }: Message, isRelayed: boolean): Classification | undefined {
  if (truncated) return { kind: "lame", reason: "its reply was truncated" };
  if (rcode === Rcode.NOERROR || rcode === Rcode.NODATA || rcode === Rcode.NXDOMAIN) return undefined;
  if (isRelayed && rcode === Rcode.SERVFAIL)
    return { kind: "failed", reason: "no server further down the chain gave an answer" };
  return { kind: "lame", reason: `it replied ${rcodeName(rcode)}` };
}

const serversOf = (records: RRset, zone: Name): RRset =>
  records.filter((record) => record.type === NS.code && record.name.equals(zone));

/** The zone that a response refers the asker to, if it is a referral at all. */
function referralCut(
  { answers, authorities, authoritative, rcode }: Message,
  { question, zone, server }: SentQuery,
): Name | undefined {
  const owners = authorities.filter((record) => record.type === NS.code).map((record) => record.name);
  const related = owners.filter((owner) => question.name.isWithin(owner));
  const [deepest] = (related.length > 0 ? related : owners).sort((a, b) => b.depth - a.depth);
  if (server.protocol === "dns") {
    const isNegative = rcode !== Rcode.NOERROR || authorities.some((record) => record.type === SOA.code);
    return answers.length > 0 || isNegative || (authoritative && !deepest?.isBelow(zone)) ? undefined : deepest;
  }
  if (!authoritative) return undefined;
  // A parent shows its delegation of the very name that was asked as if it were an answer.
  if (question.type === NS.code && question.name.isBelow(zone) && serversOf(answers, question.name).length > 0)
    return question.name;
  if (answers.length > 0 || !deepest || !question.name.isWithin(deepest)) return undefined;
  if (question.type === DS.code && deepest.equals(question.name)) return undefined;
  // Two NS sets are a parent's and its child's, even where the child is the zone that this server was taken to hold.
  return deepest.isBelow(zone) || related.some((owner) => deepest.isBelow(owner)) ? deepest : undefined;
}

/** Follows the question's name through the answer section. Records that are not on that path are left out. */
function entriesIn(reply: Message, asked: SentQuery): CacheEntry[] {
  const { type } = asked.question;
  const servers = reply.authorities.filter((record) => record.type === NS.code);
  const addresses = reply.additionals.filter(isAddress);
  const answers = reply.answers.map((record) => soaPart(record, type));
  const entries: CacheEntry[] = [];
  const learn = (
    kind: CacheEntry["kind"],
    name: Name,
    records: RRset,
    ttl: number,
    soa?: ResourceRecord,
  ): CacheEntry[] => {
    entries.push({
      kind,
      name,
      type: kind === "alias" ? CNAME.code : type,
      records,
      servers,
      addresses,
      soa,
      ttl,
      source: asked.server,
    });
    return entries;
  };

  let { name } = asked.question;
  while (entries.length <= LIMITS.aliases) {
    const owner = name;
    const dname = answers.find((record) => record.type === DNAME.code && owner.isBelow(record.name));
    const here = answers.filter((record) => record.name.equals(owner));
    const wanted = dname ? NONE : here.filter((record) => record.type === type || type === ANY.code).sort(byPriority);
    if (wanted.length > 0) return learn("records", name, wanted, leastTtl(wanted));
    const alias = dname ? aliasFrom(dname, name) : here.find((record) => record.type === CNAME.code);
    if (!alias) break;
    const records = dname ? [dname, alias] : [alias];
    if (type === CNAME.code) return learn("records", name, records, leastTtl(records));
    learn("alias", name, records, leastTtl(records));
    name = new Name(alias.data);
  }

  // A code speaks of the chain's last name (RFC 6604 §3), and counts only if that is in the server's own zone.
  const soa = reply.authorities.find((record) => record.type === SOA.code && name.isWithin(record.name));
  const saysNoData =
    asked.server.protocol === "dns" ? soa !== undefined || answers.length === 0 : reply.rcode === Rcode.NODATA;
  const kind = reply.rcode === Rcode.NXDOMAIN ? "no-such-name" : saysNoData ? "no-data" : undefined;
  if (!kind || !name.isWithin(asked.zone) || entries.length > LIMITS.aliases) return entries;
  const ttl = soa ? Math.min(soa.ttl, SOA.read(soa.data).minimum) : USUAL_NEGATIVE_TTL;
  return learn(kind, name, NONE, ttl, soa && { ...soa, ttl });
}

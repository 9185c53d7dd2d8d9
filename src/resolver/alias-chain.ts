// An answer is a chain of cache entries: any aliases, and then the records or a negative answer.

import { type Answer, answer, ExtendedError, errorAnswer } from "../dns/answer";
import { LIMITS } from "../dns/limits";
import { type Message, NONE, Rcode } from "../dns/message";
import { Name } from "../dns/name";
import {
  aliasFrom,
  byPriority,
  covers,
  isAddress,
  isDenial,
  leastTtl,
  normalized,
  type ResourceRecord,
  type RRset,
  soaPart,
  withTtl,
} from "../dns/record";
import { ANY, CNAME, DNAME, NS, RRSIG, SOA } from "../dns/types";
import { signedLabels } from "../dnssec/canonical";
import { type CacheEntry, COURSE_NEGATIVE_TTL } from "./cache-entry";
import type { SentQuery } from "./classify";
import { type Failure, failure } from "./failure";

/** Follows the question's name through the answer section. Records that are not on that path are left out. */
export function entriesIn(response: Message, { question, server, zone }: SentQuery): CacheEntry[] {
  const { type } = question;
  const addresses = response.additionals.filter(isAddress);
  const answers = response.answers.map((record) => soaPart(record, type));
  const entries: CacheEntry[] = [];
  let { name } = question;
  const add = (
    kind: CacheEntry["kind"],
    records: RRset,
    ttl = leastTtl(records),
    soa?: ResourceRecord,
  ): CacheEntry[] => {
    const servers = response.authorities.filter((record) => record.type === NS.code && name.isWithin(record.name));
    const stored = kind === "alias" ? CNAME.code : type;
    const own = response.answers.filter(
      (each) => each.type === RRSIG.code && records.some((record) => covers(each, record)),
    );
    // Only a denial and an answer from a wildcard need a proof.
    const needsProof =
      records.length === 0 || own.some((each) => RRSIG.read(each.data).labels < signedLabels(each.name));
    const proof = needsProof ? response.authorities.filter(isDenial) : NONE;
    const others = [...proof, ...(soa ? [soa] : [])];
    const signatures = [
      ...own,
      ...response.authorities.filter((each) => others.some((record) => covers(each, record))),
    ];
    entries.push({
      kind,
      name,
      type: stored,
      records,
      servers,
      addresses,
      proof,
      signatures,
      soa,
      ttl,
      source: server,
    });
    return entries;
  };

  while (entries.length <= LIMITS.aliases) {
    const owner = name;
    if (entries.some((entry) => entry.name.equals(owner))) return entries;
    const dname = answers.find((record) => record.type === DNAME.code && owner.isBelow(record.name));
    const here = answers.filter((record) => record.name.equals(owner));
    const wanted = dname ? NONE : here.filter((record) => record.type === type || type === ANY.code).sort(byPriority);
    // A name has one CNAME at most (RFC 2181 §10.1).
    if (wanted.length > 0) return add("records", type === CNAME.code ? wanted.slice(0, 1) : wanted);
    const alias = dname ? aliasFrom(dname, name) : here.find((record) => record.type === CNAME.code);
    if (dname && !alias) return add("name-too-long", [dname], 0);
    if (!alias) break;
    const records = dname ? [dname, alias] : [alias];
    if (type === CNAME.code) return add("records", records);
    add("alias", records);
    name = new Name(alias.data);
  }

  // A code speaks of the chain's last name (RFC 6604 §3), and counts only if that is in the server's own zone.
  if (!name.isWithin(zone) || entries.length > LIMITS.aliases) return entries;
  const soa = response.authorities.find((record) => record.type === SOA.code && name.isWithin(record.name));
  const isCourse = server.protocol !== "dns";
  // After an alias, only an SOA shows that the server looked for the target at all.
  if (isCourse ? response.rcode === Rcode.NOERROR : entries.length > 0 && !soa) return entries;
  // Only an SOA says how long a "no" holds, so one without it is not cached (RFC 2308 §5). The course's PDU never has one.
  const ttl = soa ? Math.min(soa.ttl, SOA.read(soa.data).minimum) : isCourse ? COURSE_NEGATIVE_TTL : 0;
  return add(response.rcode === Rcode.NXDOMAIN ? "no-such-name" : "no-data", NONE, ttl, soa && withTtl(soa, ttl));
}

/** Where a chain goes on, if its last entry is an alias. */
export function nextName(chain: readonly CacheEntry[]): Name | undefined {
  const last = chain.at(-1);
  const alias = last?.kind === "alias" ? last.records.at(-1) : undefined;
  return alias && new Name(alias.data);
}

/** `next` is where the chain goes on, unless it has ended. One response may bring many aliases at once. */
export function aliasFault(chain: readonly CacheEntry[], next: Name | undefined): Failure | undefined {
  if (next && chain.some((entry) => entry.name.equals(next))) return failure(`the aliases of ${next} form a loop`);
  const aliases = next ? chain.length : chain.length - 1;
  return aliases > LIMITS.aliases ? failure(`there are more than ${LIMITS.aliases} aliases in a row`) : undefined;
}

/** The cache and the network both end here, so that they give the same three lists. */
export function answerFrom(chain: readonly CacheEntry[], checkingDisabled = false): Answer {
  const broken = checkingDisabled ? undefined : chain.find(({ verdict }) => verdict?.status === "bogus")?.verdict;
  if (broken) return errorAnswer("failed", broken.code ?? ExtendedError.BOGUS, broken.reason);
  const all = chain.flatMap((entry) => entry.records);
  // One DNAME may be passed twice.
  const records = chain.length > 1 ? normalized(all) : all;
  const last = chain.at(-1);
  const status = !last || last.kind === "records" || last.kind === "alias" ? "found" : last.kind;
  // Where a signed zone could not be validated, the client is told why (RFC 8914 §4.2, §4.3; RFC 9276 §3.2).
  const excuse = chain.find(({ verdict }) => verdict?.status === "insecure" && verdict.code !== undefined)?.verdict;
  return answer(status, {
    records,
    servers: last?.servers,
    addresses: last?.addresses,
    soa: last?.soa,
    proof: normalized(chain.flatMap((entry) => entry.proof)),
    signatures: chain.flatMap((entry) => entry.signatures),
    authentic: chain.every(({ verdict }) => verdict?.status === "secure"),
    reason: excuse?.code === undefined ? undefined : { code: excuse.code, text: excuse.reason },
  });
}

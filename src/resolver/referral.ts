// Whether a response is a referral, and to which zone. The course's PDU and RFC 1035 show that in different ways.

import type { Endpoint } from "../dns/address";
import { type Message, Rcode } from "../dns/message";
import type { Name } from "../dns/name";
import { addressesFor, byPriority, isAddress, isDenial, leastTtl, normalized, type RRset } from "../dns/record";
import { ANY, CNAME, DNAME, DS, NS, RRSIG, SOA } from "../dns/types";
import type { Delegation } from "./cache-entry";
import type { SentQuery } from "./classify";

const serversOf = (records: RRset, zone: Name): RRset =>
  records.filter((record) => record.type === NS.code && record.name.equals(zone));

/** The owners of the NS records, deepest first. */
const zonesIn = (records: RRset): Name[] =>
  records.flatMap((record) => (record.type === NS.code ? [record.name] : [])).sort((a, b) => b.depth - a.depth);

/** RFC 2308 §2.2.1: NS records with no SOA. Real servers set and clear AA wrongly, so it settles only doubtful cases. */
export function standardReferral(
  { answers, authorities, authoritative, rcode }: Message,
  { question, zone, as, askedToRecurse }: SentQuery,
): Name | undefined {
  const { name, type } = question;
  if (rcode !== Rcode.NOERROR || authorities.some((record) => record.type === SOA.code && name.isWithin(record.name)))
    return undefined;
  const own = answers.filter((record) => record.name.equals(name));
  if (own.some((record) => record.type === CNAME.code) || answers.some((record) => record.type === DNAME.code))
    return undefined;
  const zones = zonesIn(authorities);
  const cut = zones.find((owner) => name.isWithin(owner));
  const leadsDown = as !== "resolver" && cut?.isBelow(zone);
  if (own.some((record) => record.type === type || type === ANY.code)) {
    // Some parents put their glue in the answer section. It is still the child that has the data.
    return leadsDown && !authoritative && !askedToRecurse && type !== DS.code ? cut : undefined;
  }
  return leadsDown ? cut : authoritative ? undefined : (cut ?? zones[0]);
}

export function courseReferral(
  { answers, authorities, authoritative }: Message,
  { question, zone, as }: SentQuery,
): Name | undefined {
  if (!authoritative) return undefined;
  const { name, type } = question;
  // A parent shows its delegation of the very name that was asked as if it were an answer.
  if (as !== "resolver" && type === NS.code && name.isBelow(zone) && serversOf(answers, name).length > 0) return name;
  const related = zonesIn(authorities).filter((owner) => name.isWithin(owner));
  const [cut] = related;
  if (answers.length > 0 || !cut || (type === DS.code && cut.equals(name))) return undefined;
  // Two NS sets are a parent's and its child's, even where the child is the zone that this server was taken to hold.
  return (as !== "resolver" && cut.isBelow(zone)) || related.some((owner) => cut.isBelow(owner)) ? cut : undefined;
}

export function delegationIn({ answers, authorities, additionals }: Message, cut: Name, source: Endpoint): Delegation {
  const listed = serversOf(authorities, cut);
  const servers = [...(listed.length > 0 ? listed : serversOf(answers, cut))].sort(byPriority);
  const addresses = addressesFor(servers, normalized([...additionals, ...answers].filter(isAddress)));
  const proof = authorities.filter(
    (record) => isDenial(record) || (record.type === DS.code && record.name.equals(cut)),
  );
  const signatures = authorities.filter(({ type }) => type === RRSIG.code);
  return {
    kind: "delegation",
    name: cut,
    servers,
    addresses,
    proof,
    signatures,
    ttl: leastTtl([...servers, ...addresses]),
    source,
  };
}

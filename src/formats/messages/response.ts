// Lays an Answer out as a response. The course's PDU and RFC 1035 say the same things with other codes and sections.
import type { Answer, Status } from "../../dns/answer";
import { u16 } from "../../dns/bytes";
import {
  EDNS_DNSSEC_OK,
  EDNS_EXTENDED_ERROR,
  type Edns,
  type Message,
  message,
  NONE,
  OWN_EDNS,
  type Protocol,
  Rcode,
  wantsDnssec,
} from "../../dns/message";
import { addressesFor, covers, type ResourceRecord, type RRset, soaPart, targetOf } from "../../dns/record";
import { CNAME, DNAME, isSoaPart, NS, RRSIG } from "../../dns/types";

const RCODES: Readonly<Record<Status, number>> = {
  found: Rcode.NOERROR,
  referral: Rcode.NOERROR,
  "no-data": Rcode.NODATA,
  "no-such-name": Rcode.NXDOMAIN,
  "name-too-long": Rcode.YXDOMAIN,
  refused: Rcode.REFUSED,
  failed: Rcode.SERVFAIL,
  malformed: Rcode.FORMERR,
  "not-implemented": Rcode.NOTIMP,
  "bad-version": Rcode.BADVERS,
};

export function responseTo(query: Message, answer: Answer, protocol: Protocol, recursionAvailable = false): Message {
  return protocol === "dns" ? standardReply(query, answer, recursionAvailable) : courseReply(query, answer);
}

function courseReply(query: Message, answer: Answer): Message {
  const { status, records, servers, delegation } = answer;
  const [asked] = query.questions;
  const reply = (rcode: number, values: RRset, authorities: RRset, isFinal: boolean): Message =>
    message({
      id: query.id,
      response: true,
      authoritative: answer.authoritative && status !== "name-too-long",
      // R on a response says that it is final, so a referral or a refusal never has it.
      recursionDesired: query.recursionDesired && isFinal,
      rcode,
      questions: status === "malformed" ? NONE : query.questions,
      answers: asked && isSoaPart(asked.type) ? values.map((record) => soaPart(record, asked.type)) : values,
      authorities,
      additionals:
        delegation.length === 0 ? answer.addresses : addressesFor([...values, ...authorities], answer.addresses),
    });
  if (status !== "referral")
    return reply(RCODES[status], records, servers, status !== "refused" && status !== "malformed");
  if (records.length > 0) return reply(Rcode.NOERROR, records, servers, true);
  const atCut = asked && delegation[0]?.name.equals(asked.name);
  if (atCut && asked.type === NS.code) return reply(Rcode.NOERROR, delegation, delegation, false);
  return reply(atCut ? Rcode.NODATA : Rcode.NXDOMAIN, NONE, [...servers, ...delegation], false);
}

function standardReply(query: Message, answer: Answer, recursionAvailable: boolean): Message {
  const { status } = answer;
  const records = withoutPorts(answer.records);
  const [asked] = query.questions;
  const authorities = standardAuthorities(answer, asked?.type);
  // The name is spelt as the query has it, which clients that mix its letter case rely on. Only an alias brings other names.
  const hasAlias = records.some(({ type }) => type === CNAME.code || type === DNAME.code);
  const echoed = (record: ResourceRecord): ResourceRecord =>
    asked && (!hasAlias || asked.name.equals(record.name)) ? { ...record, name: asked.name } : record;
  const pointing = records.some(targetOf)
    ? [...records.filter((record) => record.type === asked?.type), ...authorities]
    : authorities;
  const extras = withoutPorts(addressesFor(pointing, answer.addresses)).filter((address) => !records.includes(address));
  const [cut] = answer.delegation;
  // Glue from inside the child is what a referral cannot do without, so it goes in before any other.
  const inside = (address: RRset[number]): number => Number(cut !== undefined && address.name.isWithin(cut.name));
  const isSigned = wantsDnssec(query) && answer.signatures.length + answer.proof.length > 0;
  const signed = (list: RRset): RRset => (isSigned ? withSignatures(list, answer.signatures) : list);
  // The zone's own NS records are a courtesy, so they come after a proof, and are the first to be left out.
  const withProof = (): RRset =>
    status === "found" ? [...answer.proof, ...authorities] : [...authorities, ...answer.proof];
  return message({
    id: query.id,
    response: true,
    opcode: query.opcode,
    // AA speaks of the question's own name (RFC 1035 §4.1.1), which a plain referral says nothing about.
    authoritative: answer.authoritative && (status !== "referral" || records.length > 0),
    recursionDesired: query.recursionDesired,
    recursionAvailable,
    // Only for a client that has shown that it knows the bit (RFC 6840 §5.8).
    authenticData: answer.authentic && (query.authenticData || wantsDnssec(query)),
    checkingDisabled: query.checkingDisabled,
    rcode: answer.rcode ?? RCODES[status] & 0xfff,
    questions: query.questions.length === 1 ? query.questions : NONE,
    answers: signed(records.map(echoed)),
    authorities: isSigned ? signed(withProof()) : authorities,
    additionals: signed(cut ? extras.sort((a, b) => inside(b) - inside(a)) : extras),
    edns: query.edns && replyEdns(query.edns, answer),
  });
}

/** Each set, followed by its RRSIG records. An answer to ANY has them already. */
function withSignatures(records: RRset, signatures: RRset): RRset {
  const all: ResourceRecord[] = [];
  const hasOwn = records.some(({ type }) => type === RRSIG.code);
  records.forEach((record, i) => {
    all.push(record);
    const next = records.at(i + 1);
    if (next?.type === record.type && next.name.equals(record.name)) return;
    for (const signature of signatures) {
      if (!covers(signature, record)) continue;
      const isSame = ({ data, name }: ResourceRecord): boolean => data === signature.data && name.equals(record.name);
      if (!all.some(isSame) && !(hasOwn && records.some(isSame))) all.push(signature);
    }
  });
  return all;
}

/** RFC 1035 has no ports, so addresses that differ only in theirs are one record (RFC 2181 §5). */
function withoutPorts(records: RRset): RRset {
  if (!records.some(({ port }) => port !== undefined)) return records;
  return [...new Map(records.map((record) => [`${record.type} ${record.name.key}${record.data}`, record])).values()];
}

function standardAuthorities(
  { status, authoritative, records, servers, delegation, soa }: Answer,
  type: number | undefined,
): RRset {
  if (status === "referral") return delegation;
  if (status !== "found") return soa ? [soa] : NONE;
  // After an alias that leaves the zone, the zone's own servers would read as a referral.
  const isComplete = records.at(-1)?.type === type;
  return authoritative && isComplete && type !== NS.code ? servers : NONE;
}

/** Unknown flags and options are never echoed (RFC 8906 §3.2); the DO bit always is (RFC 3225 §3). */
function replyEdns(asked: Edns, { reason }: Answer): Edns {
  const options = reason
    ? [{ code: EDNS_EXTENDED_ERROR, data: u16(reason.code) + reason.text.replace(/[^ -~]/g, "?").slice(0, 250) }]
    : NONE;
  return { udpSize: OWN_EDNS.udpSize, version: 0, flags: asked.flags & EDNS_DNSSEC_OK, options };
}

/** What one Ethernet frame holds after the IPv6 and UDP headers. */
const LOCAL_UDP_BYTES = 1452;

/**
 * The most that a response over UDP may take (RFC 6891 §6.2.5), so that it is never fragmented. A resolver's clients are
 * on its own network. An authority's may be anywhere, behind links with smaller frames.
 */
export const udpLimit = ({ edns }: Message, isToOwnClient = false): number =>
  Math.max(512, Math.min(edns?.udpSize ?? 0, isToOwnClient ? LOCAL_UDP_BYTES : OWN_EDNS.udpSize));

/** A response as if it had not fitted. The course's PDU has no TC flag, and says so with code 4. */
export function emptied(response: Message, protocol: Protocol): Message {
  const empty = { ...response, answers: NONE, authorities: NONE, additionals: NONE };
  return protocol === "dns"
    ? { ...empty, truncated: true }
    : { ...empty, authoritative: false, recursionDesired: false, rcode: Rcode.SERVFAIL };
}

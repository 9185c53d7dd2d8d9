// What the course's text and binary PDUs share: flags, response codes, lists of records and the size limit.

import { type Bytes, decimalEscape, excerpt, FormatError } from "../../dns/bytes";
import { type Encoded, type Message, message, NONE, Rcode } from "../../dns/message";
import { Name } from "../../dns/name";
import type { ResourceRecord, RRset } from "../../dns/record";
import { parseType } from "../problems";
import { splitWords } from "../text-file";
import { courseRecord, formatCourseRecord, parseCourseValue } from "../zones/course-record";

const MAX_BYTES = 4096;
const MAX_RECORDS = 255;

/** The model's code for each of the course's, 0 to 4. */
const RCODES: readonly number[] = [Rcode.NOERROR, Rcode.NODATA, Rcode.NXDOMAIN, Rcode.FORMERR, Rcode.SERVFAIL];

export function courseCode({ rcode }: Message): number {
  // The course has no code for a refusal: it is "no such name" from a server that claims no authority.
  const code = RCODES.indexOf(rcode === Rcode.REFUSED ? Rcode.NXDOMAIN : rcode);
  return code < 0 ? 4 : code;
}

export function rcodeOf(code: number): number {
  const rcode = RCODES[code];
  if (rcode === undefined) throw new FormatError(`unknown response code ${code}`);
  return rcode;
}

export function courseFlags({ response, recursionDesired, authoritative }: Message): string[] {
  const flags = response ? [] : ["Q"];
  if (recursionDesired) flags.push("R");
  if (authoritative) flags.push("A");
  return flags;
}

/** Commas and semicolons are the PDU's own punctuation. */
export function escapePunctuation(text: string): string {
  return /[,;]/.test(text)
    ? text.replace(/\\?[,;]|\\./g, (found) => (/[,;]/.test(found) ? decimalEscape(found.slice(-1)) : found))
    : text;
}

/** A datagram's bytes as text in which each byte beyond ASCII is an escape, so that it is read back as that byte. */
export const asText = (bytes: Bytes): string =>
  bytes.replace(/\\[\x80-\xff]|\\.|[\x80-\xff]/gs, (found) =>
    found.slice(-1) < "\x80" ? found : decimalEscape(found.slice(-1)),
  );

export function formatList(records: RRset): string {
  let text = "";
  for (const record of records) text += text === "" ? formatListed(record) : `,${formatListed(record)}`;
  return text;
}

/** A zone's servers, their addresses and its SOA come in one response after another, so the latest records' text is kept. */
const recent = { records: new Array<ResourceRecord>(16), texts: new Array<string>(16), next: 0 };

function formatListed(record: ResourceRecord): string {
  const known = recent.records.indexOf(record);
  if (known >= 0) return recent.texts[known] ?? "";
  const text = escapePunctuation(formatCourseRecord(record));
  recent.next = (recent.next + 1) % recent.records.length;
  recent.records[recent.next] = record;
  recent.texts[recent.next] = text;
  return text;
}

export function parseList(text: string, count: number): RRset {
  if (count === 0) return NONE;
  const items = text.split(/[,\r\n]/).filter((item) => item.trim() !== "");
  if (items.length !== count) throw new FormatError(`a list has ${items.length} records, but its count says ${count}`);
  return items.map((item) => {
    const [owner = "", typeWord, ...rest] = splitWords(
      item.replace(/\\.|#/g, (found) => (found === "#" ? "\\035" : found)),
    );
    if (typeWord === undefined) throw new FormatError(`"${excerpt(item)}" is not a record`);
    const type = parseType(typeWord);
    const value = parseCourseValue(type, rest, (word) => Name.parse(word));
    return courseRecord(Name.parse(owner), type, value, value.ttl ?? 0);
  });
}

/** Encodes a response within the PDU's limits: extra values are given up first, then authorities. */
export function fitPdu(whole: Message, encode: (message: Message) => Bytes): Encoded {
  const fits = (candidate: Message): Encoded | undefined => {
    const lists = [candidate.answers, candidate.authorities, candidate.additionals];
    if (lists.some((list) => list.length > MAX_RECORDS)) return undefined;
    const bytes = encode(candidate);
    return bytes.length <= MAX_BYTES ? { bytes, sent: candidate } : undefined;
  };
  const all = fits(whole);
  if (all) return all;
  const { authorities, additionals } = whole;
  // A referral is nothing without the child's servers, so they outlast the parent's, and one of them must stay.
  const child = authorities.filter((record) => !record.name.equals(authorities[0]?.name ?? record.name));
  const kept = (count: number): RRset => [
    ...authorities.slice(0, Math.max(0, count - child.length)),
    ...child.slice(0, count),
  ];
  const failure = message({
    id: whole.id,
    response: true,
    recursionDesired: whole.recursionDesired,
    rcode: Rcode.SERVFAIL,
    questions: whole.questions,
  });
  return (
    largest(0, additionals.length, (count) => fits({ ...whole, additionals: additionals.slice(0, count) })) ??
    largest(Math.min(1, child.length), authorities.length, (count) =>
      fits({ ...whole, authorities: kept(count), additionals: NONE }),
    ) ?? { bytes: encode(failure), sent: failure }
  );
}

/** What `attempt` gives for the largest count at which it gives anything. */
function largest(least: number, most: number, attempt: (count: number) => Encoded | undefined): Encoded | undefined {
  let best: Encoded | undefined;
  for (let [low, high] = [least, Math.min(most, MAX_RECORDS)]; low <= high; ) {
    const middle = (low + high) >> 1;
    const encoded = attempt(middle);
    if (encoded === undefined) high = middle - 1;
    else [best, low] = [encoded, middle + 1];
  }
  return best;
}

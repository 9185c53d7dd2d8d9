// A record as the course writes it, in databases and in PDUs: `owner TYPE value ttl [priority]`.

import { formatIP, parseAddress } from "../../dns/address";
import { attempt, type Bytes, excerpt, FormatError, u16 } from "../../dns/bytes";
import { parseDuration } from "../../dns/duration";
import { toIPv4, Words } from "../../dns/fields/common";
import { Name } from "../../dns/name";
import { CLASS_IN, formatValue, type ResourceRecord, targetOf } from "../../dns/record";
import { A, AAAA, CNAME, formatGeneric, isSoaPart, MX, NS, PTR, parseData, SOA, typeName } from "../../dns/types";
import { splitWords } from "../text-file";

export interface CourseValue {
  readonly data: Bytes;
  readonly ttl: number | undefined;
  readonly priority: number | undefined;
  readonly port: number | undefined;
}

const ONE_WORD = new Set([A.code, AAAA.code, NS.code, CNAME.code, MX.code, PTR.code]);
const isNumber = (word: string | undefined): boolean => /^\d+$/.test(word ?? "");

/** Reads what follows a record's type. */
export function parseCourseValue(type: number, words: readonly string[], toName: (word: string) => Name): CourseValue {
  if (words.length === 0)
    throw new FormatError(`the ${typeName(type)} record has no value; write OWNER ${typeName(type)} VALUE TTL`);
  if (type === MX.code && isNumber(words[0]) && words.length > 1 && !isNumber(words[1])) {
    throw new FormatError(`the priority comes last here; write MX ${excerpt(words[1] ?? "")} TTL ${words[0]}`);
  }
  if ((ONE_WORD.has(type) || isSoaPart(type)) && words[0] !== "\\#") return split(type, words, 1, toName);
  // Other values run over any number of words. The numbers at the end are the TTL and the priority, if the value can do without them.
  let failure: FormatError | undefined;
  for (const tail of [2, 1]) {
    if (words.length <= tail || !words.slice(-tail).every(isNumber)) continue;
    const value = attempt(() => split(type, words, words.length - tail, toName));
    if (!(value instanceof FormatError)) return value;
    failure = value;
  }
  const whole = attempt(() => split(type, words, words.length, toName));
  if (whole instanceof FormatError) throw failure ?? whole;
  return whole;
}

function split(type: number, words: readonly string[], length: number, toName: (word: string) => Name): CourseValue {
  const [first = "", ttlWord, priorityWord, extra] = [words[0], words[length], words[length + 1], words[length + 2]];
  if (extra !== undefined)
    throw new FormatError(`"${excerpt(extra)}" is left over after the priority; remove it, or start a comment with #`);
  const most = type === MX.code ? 65535 : 255;
  if (priorityWord !== undefined && !(isNumber(priorityWord) && Number(priorityWord) <= most)) {
    throw new FormatError(`"${excerpt(priorityWord)}" is not a priority; use a number from 0 to ${most}`);
  }
  const ttl = ttlWord === undefined ? undefined : parseDuration(ttlWord);
  const priority = priorityWord === undefined ? undefined : Number(priorityWord);
  if (type === A.code && /:|^localhost$/i.test(first)) {
    const { address, port } = parseAddress(first);
    return { data: toIPv4(address), ttl, priority, port };
  }
  const data =
    type === MX.code && length === 1
      ? u16(priority ?? 0) + toName(first).wire
      : parseData(type, new Words(words.slice(0, length), toName));
  return { data, ttl, priority, port: undefined };
}

export function courseRecord(
  name: Name,
  type: number,
  { data, priority, port }: CourseValue,
  ttl: number,
): ResourceRecord {
  const record = { name, type, class: CLASS_IN, ttl, data };
  if (port !== undefined) return { ...record, priority, port };
  return priority === undefined ? record : { ...record, priority };
}

export function formatCourseValue(record: ResourceRecord): string {
  if (record.port !== undefined) return `${formatIP(record.data)}:${record.port}`;
  if (record.type === MX.code && record.data.length > 2) return String(targetOf(record));
  const text = formatValue(record);
  // Where a value can do without its last number, as a list of ports can, that number would be read back as the TTL.
  // An empty value would be read as a missing one.
  const shorter =
    record.type !== SOA.code &&
    / \d+$/.test(text) &&
    attempt(() => parseData(record.type, new Words(splitWords(text).slice(0, -1), Name.parse)));
  return typeof shorter === "string" || text === "" ? formatGeneric(record.data) : text;
}

export function formatCourseRecord(record: ResourceRecord): string {
  const priority = record.priority === undefined ? "" : ` ${record.priority}`;
  return `${record.name} ${typeName(record.type)} ${formatCourseValue(record)} ${record.ttl}${priority}`;
}

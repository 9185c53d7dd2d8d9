// What a record's value must obey beyond having its type's fields. Other servers refuse a whole update, file or transfer
// for one value that does not.

import { attempt, type Bytes, FormatError, wordAt } from "./bytes";
import { ByteReader } from "./reader";
import { fieldNames, fieldsOf, formatData, readFields, typeName } from "./types";

/** It gets the data and each of its fields, and gives what is wrong. */
type Rule = (data: Bytes, fields: readonly unknown[]) => string | undefined;

/** The last field is a digest, of the kind that the byte at `at` names. */
const digest =
  (at: number, lengths: Readonly<Record<number, number>>, least = 1): Rule =>
  (data, fields) => {
    const [kind, { length }] = [data.charCodeAt(at), String(fields.at(-1))];
    const wanted = lengths[kind];
    if (wanted === undefined ? length >= least : length === wanted) return undefined;
    return `a digest of type ${kind} has ${wanted ?? `at least ${least}`} bytes, and this one has ${length}`;
  };

/** `!pattern!replacement!flags`, with any character for the `!` (RFC 3402 §3.2). */
const substitution: Rule = (_, fields) => {
  const text = String(fields[4]);
  if (text === "") return undefined;
  const parts = [""];
  for (const piece of text.slice(1).match(/\\.|./gs) ?? [])
    if (piece === text[0]) parts.push("");
    else parts[parts.length - 1] += piece;
  const [pattern = "", replacement = "", flags = ""] = parts;
  if (/^[\d\\i]/.test(text) || text.includes("\0") || parts.length !== 3 || !/^i*$/.test(flags))
    return "its regular expression must look like !pattern!replacement!, or be empty";
  const groups = groupsIn(pattern);
  if (groups === undefined) return "the pattern of its regular expression cannot be read";
  const missing = replacement.match(/\\./gs)?.find((piece) => piece[1] === "0" || Number(piece[1]) > groups);
  return missing && `its replacement uses ${missing}, and its pattern has no such group in parentheses`;
};

/** How many groups a POSIX pattern has. Nothing where it is not a pattern. */
function groupsIn(pattern: string): number | undefined {
  let [groups, open, last] = [0, 0, "("];
  for (const piece of pattern.match(/\\.|\[\^?\]?(?:\[:\w+:\]|[^\]])*\]|./gs) ?? ["["]) {
    if (piece === "[" || (/^[*+?]$/.test(piece) && /^[(|^$*+?]$/.test(last))) return undefined;
    if (piece === "(") [groups, open] = [groups + 1, open + 1];
    else if (piece === ")" && open > 0) open--;
    last = piece;
  }
  return open === 0 ? groups : undefined;
}

/** RFC 9460 §7.1.1, RFC 9461 §5. */
const serviceParameters: Rule = (_, fields) => {
  const values = new Map<number, Bytes>();
  for (const reader = new ByteReader(String(fields[2])); reader.left > 0; )
    values.set(reader.u16(), reader.take(reader.u16()));
  if (values.has(2) && !values.has(1)) return "no-default-alpn needs an alpn parameter beside it";
  const path = values.get(7);
  return path === undefined || /^\/.*\{[^}]*\bdns\b[^}]*\}/s.test(path)
    ? undefined
    : "dohpath must look like /dns-query{?dns}";
};

/** The last flags of a KEY say that it has no key (RFC 2535 §3.1.2). */
const optionalKey: Rule = (data) =>
  wordAt(data, 0) >= 0xc000 === (data.length === 4) ? undefined : "its flags do not fit its key";

const IPSECKEY = 45;
const dsDigest = digest(3, { 1: 20, 2: 32, 4: 48 });

const RULES: Readonly<Record<string, Rule>> = {
  DS: dsDigest,
  CDS: dsDigest,
  DLV: dsDigest,
  TA: dsDigest,
  SSHFP: digest(1, { 1: 20, 2: 32 }),
  ZONEMD: digest(5, { 1: 48, 2: 64 }, 12),
  NAPTR: substitution,
  SVCB: serviceParameters,
  HTTPS: serviceParameters,
  KEY: optionalKey,
  CAA: (_, [, tag]) =>
    /^[a-z\d]+$/i.test(String(tag)) ? undefined : "its tag must be letters and digits, such as issue",
  IPSECKEY: (data) => (formatData(IPSECKEY, data).split(" ").length > 4 ? undefined : "it has no key"),
  X25: (_, [address]) => (/^\d{4,}$/.test(String(address)) ? undefined : "its address must be four or more digits"),
  ISDN: (_, [strings]) => (Array.isArray(strings) && strings.length > 2 ? "it has more than two strings" : undefined),
};

/** Values from a later version of their type, or of another address family. They have no text form here, and are sound. */
const EXTENDED: Readonly<Record<string, (data: Bytes) => boolean>> = {
  LOC: (data) => data.charCodeAt(0) > 0,
  APL(data) {
    const families: number[] = [];
    for (const reader = new ByteReader(data); reader.left > 0; ) {
      families.push(wordAt(reader.take(3), 0));
      if (reader.take(reader.u8() & 127).endsWith("\0")) return false;
    }
    return families.some((family) => family !== 1 && family !== 2);
  },
};

/** Nothing for a value that is well formed, or of a type that is not known. */
export function valueFault(type: number, data: Bytes): string | undefined {
  const layout = fieldsOf(type);
  if (layout.length === 0) return undefined;
  const fault = attempt(() => {
    const fields = readFields(type, new ByteReader(data));
    if (EXTENDED[typeName(type)]?.(data)) return undefined;
    // A field refuses to be shown where its bytes make no sense.
    const unfit = layout.findIndex((field, i) => attempt(() => field.format(fields[i])) instanceof FormatError);
    if (unfit >= 0) return `its ${fieldNames(type)[unfit]} is ${fields[unfit] === "" ? "empty" : "not well formed"}`;
    return RULES[typeName(type)]?.(data, fields);
  });
  return fault instanceof FormatError ? fault.message : fault;
}

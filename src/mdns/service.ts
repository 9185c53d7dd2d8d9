// A service and its host as DNS records (RFC 6763).

import { parseIP } from "../dns/address";
import { type Bytes, excerpt, FormatError, fromUtf8, toUtf8 } from "../dns/bytes";
import { packTypes } from "../dns/fields/dnssec";
import { Name } from "../dns/name";
import { CLASS_IN, makeRecord, type ResourceRecord, type RRset } from "../dns/record";
import { reverseName } from "../dns/reverse";
import { A, AAAA, NSEC, PTR, SRV, TXT } from "../dns/types";

export const LOCAL = Name.parse("local.");
/** Its PTR records list the types of service (RFC 6763 §9). */
export const ALL_TYPES = Name.parse("_services._dns-sd._udp.local.");

/** The top bit of the class: "flush the rest of this set" on a record, "reply by unicast" on a question (RFC 6762 §10.2, §5.4). */
export const TOP_BIT = 0x8000;

// RFC 6762 §10: short for records that name a host, long for the rest.
const [HOST_TTL, OTHER_TTL] = [120, 4500];
/** More would not fit in one Ethernet frame (RFC 6763 §6.2). */
const MOST_TXT_BYTES = 1300;

export interface Service {
  /** Any UTF-8 text, dots and spaces included. It is one label. */
  readonly instance: string;
  readonly type: Name;
  /** Each is one label, by which a browser can ask for only some services of the type (RFC 6763 §7.1). */
  readonly subtypes?: readonly string[] | undefined;
  readonly port: number;
  readonly txt: readonly Bytes[];
  /** Gives the TXT strings afresh, for values that are read when they are asked for. */
  readonly read?: (() => Promise<readonly Bytes[]>) | undefined;
}

export const isUnique = (record: ResourceRecord): boolean => record.class >= TOP_BIT;
export const identityOf = ({ name, type, data }: ResourceRecord): string =>
  `${name.key} ${type} ${type === PTR.code ? new Name(data).key : data}`;
export const distinct = (records: RRset): RRset => [
  ...new Map(records.map((record) => [identityOf(record), record])).values(),
];
export const instanceName = ({ instance, type }: Service): Name => type.child(toUtf8(instance));

/** `_http._tcp`, with or without `.local.` (RFC 6763 §7). */
export function parseServiceType(text: string): Name {
  if (/^_[\w-]{1,62}\._(tcp|udp)(\.local)?\.?$/i.test(text))
    return Name.parse(text.replace(/(\.local)?\.?$/i, ""), LOCAL);
  throw new FormatError(`"${excerpt(text)}" is not a service type; write it like _http._tcp`);
}

const SUBTYPE = /^(.+)\._sub\.(_[^.]+\.[^.]+(?:\.local)?\.?)$/is;
const subtypeName = (label: string, type: Name): Name => type.child("_sub").child(toUtf8(label));

/** A type, or a subtype such as `colour._sub._ipp._tcp`. */
export function parseBrowsedType(text: string): Name {
  const [, label, type = text] = SUBTYPE.exec(text) ?? [];
  return label === undefined ? parseServiceType(type) : subtypeName(parseLabel(label), parseServiceType(type));
}

/** The type under which the instances of a type, or of one of its subtypes, have their names. */
export const mainType = (name: Name): Name => (name.labels[1]?.toLowerCase() === "_sub" ? name.parent.parent : name);

/** The label alone or, as Avahi takes it, the whole name. A leading underscore is usual, and is part of the label. */
export function parseSubtype(text: string, type: Name): string {
  const [, label = text, written] = SUBTYPE.exec(text) ?? [];
  if (written !== undefined && !parseServiceType(written).equals(type))
    throw new FormatError(`"${excerpt(text)}" is a subtype of another type; write just ${excerpt(label)}`);
  return parseLabel(label);
}

/** A host's or an instance's own label (RFC 6763 §4.1.1). */
export function parseLabel(text: string): string {
  const label = text.normalize("NFC");
  if (label !== "" && toUtf8(label).length <= 63 && !/\p{Cc}/u.test(label)) return label;
  throw new FormatError(`"${excerpt(text)}" cannot be a name; use 1 to 63 bytes, with no control characters`);
}

export function parseHost(text: string): string {
  const label = parseLabel(text.replace(/\.local\.?$/i, ""));
  if (/[.\s]/.test(label))
    throw new FormatError(`"${excerpt(text)}" cannot be a host's name; use one label, as in printer or printer.local`);
  return label;
}

export function parseTtl(text: string): number {
  if (/^\d{1,6}$/.test(text) && Number(text) > 0) return Number(text);
  throw new FormatError(`"${excerpt(text)}" is not a TTL; use 1 to 999999 seconds`);
}

/** `key=value` and bare `key` words as TXT strings (RFC 6763 §6.3, §6.4). */
export function parseTxt(words: readonly string[]): Bytes[] {
  const keys = new Set<string>();
  for (const word of words) {
    const [key = ""] = word.split("=");
    if (!/^[ -~]+$/.test(key))
      throw new FormatError(`"${excerpt(word)}" has no proper key; write key=value, with a key in plain ASCII`);
    if (keys.size === keys.add(key.toLowerCase()).size)
      throw new FormatError(`the key ${excerpt(key)} is given twice, and letter case does not count; keep one`);
    if (toUtf8(word).length > 255) throw new FormatError(`${excerpt(key)}=... has more than 255 bytes; shorten it`);
  }
  const strings = words.map(toUtf8);
  if (strings.join(" ").length >= MOST_TXT_BYTES)
    throw new FormatError(`the keys and values may have ${MOST_TXT_BYTES} bytes in all; shorten them`);
  return strings;
}

/** A key with no `=` is `true`. Of a key that comes twice, the first counts (RFC 6763 §6.4). */
export function readTxt(strings: readonly Bytes[]): Record<string, string | true> {
  const pairs = new Map<string, [string, string | true]>();
  for (const string of strings) {
    const [key = "", value] = fromUtf8(string).split(/=(.*)/s);
    if (key !== "" && !pairs.has(key.toLowerCase())) pairs.set(key.toLowerCase(), [key, value ?? true]);
  }
  return Object.fromEntries(pairs.values());
}

/** The name to try after a conflict: `Printer (2)` for an instance, `printer-2` for a host (RFC 6763 appendix D). */
export function nextName(label: string, isHost: boolean): string {
  const [, stem = label, count = "1"] = (isHost ? /^(.*)-(\d{1,6})$/ : /^(.*) \((\d{1,6})\)$/s).exec(label) ?? [];
  const suffix = isHost ? `-${Number(count) + 1}` : ` (${Number(count) + 1})`;
  return fitLabel(stem, suffix);
}

/** Cuts whole characters from the text until it fits in a label, with its suffix. */
export function fitLabel(text: string, suffix = ""): string {
  const kept = [...text];
  while (toUtf8(kept.join("") + suffix).length > 63) kept.pop();
  return kept.join("") + suffix;
}

const unique = (name: Name, type: number, ttl: number, data: Bytes): ResourceRecord =>
  makeRecord(name, type, ttl, data, CLASS_IN | TOP_BIT);

export function hostRecords(host: Name, addresses: readonly string[], ttl = HOST_TTL): RRset {
  const ips = addresses.flatMap((address) => parseIP(address) ?? []);
  return [
    ...ips.map((ip) => unique(host, ip.length === 4 ? A.code : AAAA.code, ttl, ip)),
    ...ips.map((ip) => unique(reverseName(ip), PTR.code, ttl, host.wire)),
  ];
}

export function serviceRecords(service: Service, host: Name, ttl?: number): RRset {
  const name = instanceName(service);
  return [
    ...[service.type, ...(service.subtypes ?? []).map((label) => subtypeName(label, service.type))].map((owner) =>
      makeRecord(owner, PTR.code, ttl ?? OTHER_TTL, name.wire),
    ),
    unique(name, SRV.code, ttl ?? HOST_TTL, SRV.write({ priority: 0, weight: 0, port: service.port, target: host })),
    // A TXT record may not be empty, so "no keys" is one empty string (RFC 6763 §6.1).
    unique(name, TXT.code, ttl ?? OTHER_TTL, TXT.write({ strings: service.txt.length > 0 ? service.txt : [""] })),
    makeRecord(ALL_TYPES, PTR.code, ttl ?? OTHER_TTL, service.type.wire),
  ];
}

/** The record that says which types a name has, and so that it has no others (RFC 6762 §6.1). Nothing for a name that is not ours alone. */
export function nsecFor(name: Name, records: RRset): ResourceRecord | undefined {
  const own = records.filter((record) => isUnique(record) && record.name.equals(name));
  const [first] = own;
  return (
    first &&
    unique(
      first.name,
      NSEC.code,
      Math.min(...own.map(({ ttl }) => ttl)),
      NSEC.write({ next: first.name, types: packTypes(own.map(({ type }) => type)) }),
    )
  );
}

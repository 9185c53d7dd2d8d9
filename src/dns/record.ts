import { type Address, formatIP } from "./address";
import { type Bytes, wordAt } from "./bytes";
import { addTo } from "./groups";
import { LIMITS } from "./limits";
import { Name } from "./name";
import { ByteReader } from "./reader";
import {
  A,
  AAAA,
  CNAME,
  DNAME,
  fieldsOf,
  formatData,
  isSoaPart,
  MX,
  NS,
  NSEC,
  NSEC3,
  PTR,
  RRSIG,
  readFields,
  SOA,
  SOA_PARTS,
  SRV,
  typeName,
} from "./types";

export const CLASS_IN = 1;
export const CLASS_NONE = 254;
export const CLASS_ANY = 255;

export interface ResourceRecord {
  readonly name: Name;
  readonly type: number;
  readonly class: number;
  readonly ttl: number;
  /** The value as it travels, with no compression. Its type reads it: `MX.read(record.data).exchange`. */
  readonly data: Bytes;
  /** The course's order within a set, lowest first. An MX record's is its preference. */
  readonly priority?: number | undefined;
  /** The course lets an address record say which port its server is on. */
  readonly port?: number | undefined;
}

/** The records of one name and type. */
export type RRset = readonly ResourceRecord[];

export function makeRecord(name: Name, type: number, ttl: number, data: Bytes, recordClass = CLASS_IN): ResourceRecord {
  const record = { name, type, class: recordClass, ttl, data };
  return type === MX.code && data.length > 2 ? { ...record, priority: new ByteReader(data).u16() } : record;
}

/** The name that a record points to, for the types that point to one. */
export function targetOf({ type, data }: ResourceRecord): Name | undefined {
  if (type === NS.code || type === CNAME.code || type === PTR.code || type === DNAME.code) return new Name(data);
  if (type === MX.code) return new Name(data.slice(2));
  return type === SRV.code ? new Name(data.slice(6)) : undefined;
}

export const isAddress = ({ type }: ResourceRecord): boolean => type === A.code || type === AAAA.code;
export const addressOf = ({ data, port }: ResourceRecord): Address => ({ address: formatIP(data), port });

/** Those of `addresses` that belong to a name which one of `records` points to. */
export function addressesFor(records: RRset, addresses: RRset): RRset {
  if (addresses.length === 0) return addresses;
  const keys = records.map((record) => targetOf(record)?.key);
  // A set costs more to make than a short list does to search.
  const many = keys.length > 16 ? new Set(keys) : undefined;
  return addresses.filter(({ name }) => many?.has(name.key) ?? keys.includes(name.key));
}

/** Lowest priority first; records with none come before all, in the order they had. */
export const byPriority = (a: ResourceRecord, b: ResourceRecord): number => (a.priority ?? -1) - (b.priority ?? -1);

const FIRST_SHARED_PRIORITY = 128;

export function takesTurns(set: RRset): boolean {
  return set.some(({ priority = 0 }, i) => priority >= FIRST_SHARED_PRIORITY && priority === set[i + 1]?.priority);
}

/** A sorted set as it stands on its `turn`th use: equal priorities from 128 up take turns at being first. */
export function inTurn(set: RRset, turn: number): RRset {
  return set.map((record, i) => {
    if ((record.priority ?? 0) < FIRST_SHARED_PRIORITY) return record;
    const first = set.findIndex((other) => other.priority === record.priority);
    const count = set.findLastIndex((other) => other.priority === record.priority) - first + 1;
    return set[first + ((i - first + turn) % count)] ?? record;
  });
}

/** The type under which a question's records are stored: SOASERIAL and its kin are all parts of the SOA. */
export const storedType = (type: number): number => (isSoaPart(type) ? SOA.code : type);

/** One field of an SOA record as the course shows it. Any other record is given back as it is. */
export function soaPart(record: ResourceRecord, type: number): ResourceRecord {
  const index = SOA_PARTS.findIndex((part) => part.code === type);
  const part = SOA_PARTS[index];
  if (!part || record.type !== SOA.code) return record;
  return { ...record, type, data: part.write({ value: readFields(SOA.code, new ByteReader(record.data))[index] }) };
}

const CLASSES: Readonly<Record<number, string>> = { 1: "IN", 3: "CH", 4: "HS", 254: "NONE", 255: "ANY" };
export const className = (code: number): string => CLASSES[code] ?? `CLASS${code}`;

export const formatValue = ({ type, data }: ResourceRecord): string =>
  type === A.code && data.length === 4 ? formatIP(data) : formatData(type, data);

/** A record as a line of a master file. */
export function formatRecord(record: ResourceRecord, separator = " "): string {
  return [record.name, record.ttl, className(record.class), typeName(record.type), formatValue(record)].join(separator);
}

/** The CNAME that a DNAME stands for at `name`, or nothing where its target would be too long (RFC 6672 §3.2). */
export function aliasFrom(dname: ResourceRecord, name: Name): ResourceRecord | undefined {
  const target = name.rebase(dname.name, new Name(dname.data));
  return target && makeRecord(name, CNAME.code, dname.ttl, target.wire);
}

/** Equal for two records of one set that say the same, whatever the letter case of the names in them. */
export function valueKey({ type, data, port }: ResourceRecord): Bytes {
  const fields = fieldsOf(type);
  if (!fields.some((field) => field.name)) return port === undefined ? data : `${data}:${port}`;
  const values = readFields(type, new ByteReader(data));
  return values.map((value, i) => (value instanceof Name ? value.key : fields[i]?.write(value))).join("");
}

/** The records as proper RRsets: none twice, and each set with its lowest TTL (RFC 2181 §5). The order is kept. */
export function normalized(records: RRset): RRset {
  if (records.length < 2) return records;
  // Signatures share a type, but each has the TTL of the set that it covers (RFC 4034 §3).
  const setKey = ({ name, type, data }: ResourceRecord): string =>
    `${type} ${name.key}${type === RRSIG.code ? data.slice(0, 2) : ""}`;
  const ttls = new Map<string, number>();
  const distinct = new Map<string, [set: string, record: ResourceRecord]>();
  for (const record of records) {
    const set = setKey(record);
    const key = set + valueKey(record);
    ttls.set(set, Math.min(record.ttl, ttls.get(set) ?? record.ttl));
    if (!distinct.has(key)) distinct.set(key, [set, record]);
  }
  return [...distinct.values()].map(([set, record]) => withTtl(record, ttls.get(set) ?? record.ttl));
}

export const withTtl = (record: ResourceRecord, ttl: number): ResourceRecord =>
  record.ttl === ttl ? record : { ...record, ttl };

/** Whether `signature` is an RRSIG for the set that `record` belongs to. */
export const covers = (signature: ResourceRecord, record: ResourceRecord): boolean =>
  signature.type === RRSIG.code && wordAt(signature.data, 0) === record.type && signature.name.equals(record.name);

export const isDenial = ({ type }: ResourceRecord): boolean => type === NSEC.code || type === NSEC3.code;

/** A list of records, grouped by name and type. */
export function setsIn(records: RRset): RRset[] {
  const sets = new Map<string, ResourceRecord[]>();
  for (const record of records) addTo(sets, `${record.type} ${record.name.key}`, record);
  return [...sets.values()];
}

export const leastTtl = (records: RRset): number =>
  records.reduce((least, { ttl }) => Math.min(least, ttl), LIMITS.cacheSeconds);

// Dynamic update (RFC 2136 §3): check the prerequisites, and then make all of the changes or none.
// The message's three sections are the zone, the prerequisites and the changes, and a record's class says what it means.

import { attempt, type Bytes, FormatError } from "../dns/bytes";
import { type Difference, recordKey } from "../dns/difference";
import { type Message, NONE, Rcode } from "../dns/message";
import type { Name } from "../dns/name";
import { ByteReader } from "../dns/reader";
import {
  CLASS_ANY,
  CLASS_IN,
  CLASS_NONE,
  isDenial,
  type ResourceRecord,
  type RRset,
  setsIn,
  withTtl,
} from "../dns/record";
import { isNewerSerial } from "../dns/serial";
import { ANY, CNAME, DNAME, fieldsOf, isMetaType, NS, RRSIG, readFields, SOA, typeName } from "../dns/types";
import type { Zone } from "../dns/zone";

export interface Refusal {
  readonly rcode: number;
  readonly reason: string;
}

export interface ZoneUpdate extends Difference {
  /** Set where the update gives the zone an SOA with a newer serial. */
  readonly soa: ResourceRecord | undefined;
}

const refusal = (rcode: number, reason: string): Refusal => ({ rcode, reason });
const title = ({ name, type }: ResourceRecord): string => `${name} ${typeName(type)}`;

export function planUpdate(
  zone: Zone,
  { answers: prerequisites, authorities: changes }: Message,
): ZoneUpdate | Refusal {
  const outside = [...prerequisites, ...changes].find(({ name }) => !name.isWithin(zone.origin));
  if (outside) return refusal(Rcode.NOTZONE, `${outside.name} is outside the zone ${zone.origin}`);
  return unmetPrerequisite(zone, prerequisites) ?? changes.map(faultOf).find(Boolean) ?? carryOut(zone, changes);
}

/** §3.2 */
function unmetPrerequisite(zone: Zone, prerequisites: RRset): Refusal | undefined {
  for (const record of prerequisites) {
    const { name, type } = record;
    if (
      record.ttl !== 0 ||
      (record.class !== CLASS_IN && (record.data !== "" || (record.class !== CLASS_ANY && record.class !== CLASS_NONE)))
    )
      return refusal(Rcode.FORMERR, `the prerequisite for ${title(record)} is malformed`);
    const exists = type === ANY.code ? Boolean(zone.node(name)?.sets.length) : zone.get(name, type) !== undefined;
    if (record.class === CLASS_ANY && !exists)
      return type === ANY.code
        ? refusal(Rcode.NXDOMAIN, `${name} must exist, and does not`)
        : refusal(Rcode.NXRRSET, `${title(record)} must exist, and does not`);
    if (record.class === CLASS_NONE && exists)
      return type === ANY.code
        ? refusal(Rcode.YXDOMAIN, `${name} must not exist, and does`)
        : refusal(Rcode.YXRRSET, `${title(record)} must not exist, and does`);
  }
  const values = (set: RRset): string => JSON.stringify([...new Set(set.map(recordKey))].sort());
  for (const set of setsIn(prerequisites.filter((record) => record.class === CLASS_IN))) {
    const [first] = set;
    if (first && values(set) !== values(zone.get(first.name, first.type) ?? NONE))
      return refusal(Rcode.NXRRSET, `${title(first)} does not have exactly the values that the update expects`);
  }
  return undefined;
}

/** §3.4.1 */
function faultOf(record: ResourceRecord): Refusal | undefined {
  const { type, ttl, data } = record;
  const fitsType = (): boolean =>
    !isMetaType(type) &&
    !(fieldsOf(type).length > 0 && attempt(() => readFields(type, new ByteReader(data))) instanceof FormatError);
  const isWellFormed =
    record.class === CLASS_ANY
      ? ttl === 0 && data === "" && (type === ANY.code || !isMetaType(type))
      : (record.class === CLASS_IN || (record.class === CLASS_NONE && ttl === 0)) && fitsType();
  if (!isWellFormed) return refusal(Rcode.FORMERR, `the change to ${title(record)} is malformed`);
  return type === RRSIG.code || isDenial(record)
    ? refusal(Rcode.REFUSED, `${typeName(type)} records are made by signing, and not by updates`)
    : undefined;
}

/** §3.4.2. A change that would spoil the zone is passed over, as the RFC asks. */
function carryOut(zone: Zone, changes: RRset): ZoneUpdate {
  const original = (name: Name): RRset =>
    zone
      .node(name)
      ?.sets.flat()
      .filter(({ type }) => type !== SOA.code) ?? NONE;
  const nodes = new Map<Bytes, { readonly name: Name; records: RRset }>();
  let soa: ResourceRecord | undefined;
  for (const change of changes) {
    const { name, type } = change;
    const node = nodes.get(name.key) ?? { name, records: original(name) };
    nodes.set(name.key, node);
    const isApex = name.equals(zone.origin);
    const others = (): RRset =>
      node.records.filter((record) => record.type !== type || recordKey(record) !== recordKey(change));
    if (type === SOA.code) {
      if (
        change.class === CLASS_IN &&
        isApex &&
        isNewerSerial(SOA.read(change.data).serial, SOA.read((soa ?? zone.soa).data).serial)
      )
        soa = change;
    } else if (change.class === CLASS_ANY)
      node.records = node.records.filter(
        (record) => (isApex && record.type === NS.code) || (type !== ANY.code && record.type !== type),
      );
    else if (change.class === CLASS_NONE) {
      const rest = others();
      if (!isApex || type !== NS.code || rest.some((record) => record.type === NS.code)) node.records = rest;
    } else if (
      !(isApex && type === CNAME.code) &&
      node.records.every((record) => (record.type === CNAME.code) === (type === CNAME.code))
    ) {
      // A set has one TTL, so the newest holds for all of it. A name has only one CNAME or DNAME.
      const ttl = change.ttl < 2 ** 31 ? change.ttl : 0;
      const kept = others().filter((record) => record.type !== type || (type !== CNAME.code && type !== DNAME.code));
      node.records = [...kept, change].map((record) => (record.type === type ? withTtl(record, ttl) : record));
    }
  }
  const exact = (record: ResourceRecord): string => `${record.ttl} ${recordKey(record)}`;
  const without = (list: RRset, other: RRset): RRset => {
    const known = new Set(other.map(exact));
    return list.filter((record) => !known.has(exact(record)));
  };
  const [before, after] = [
    [...nodes.values()].flatMap(({ name }) => original(name)),
    [...nodes.values()].flatMap(({ records }) => records),
  ];
  return { soa, deleted: without(before, after), added: without(after, before) };
}

// What changed between two versions of a zone. Updates, the journal and IXFR all speak of it.

import { NONE } from "./message";
import { type ResourceRecord, type RRset, valueKey } from "./record";
import { STEP, type Steps } from "./steps";
import { SOA } from "./types";
import type { Zone } from "./zone";

/** Neither list has the SOA. */
export interface Difference {
  readonly deleted: RRset;
  readonly added: RRset;
}

/** Equal for two records with the same name, type and value, whatever their TTLs. */
export const recordKey = (record: ResourceRecord): string =>
  `${record.type} ${record.name.key}${valueKey({ ...record, port: undefined })}`;

/** The records of `list` that `other` does not have with the same TTL. */
export function without(list: RRset, other: RRset): RRset {
  const exact = (record: ResourceRecord): string => `${record.ttl} ${recordKey(record)}`;
  const known = new Set(other.map(exact));
  return list.filter((record) => !known.has(exact(record)));
}

/** The records of `zone` that `other` does not have exactly. */
function* only(zone: Zone, other: Zone): Steps<RRset> {
  const exact = ({ data, ttl }: ResourceRecord): string => `${ttl} ${data}`;
  const large = new Map<RRset, Set<string>>();
  const isOwn = (record: ResourceRecord): boolean => {
    const set = other.get(record.name, record.type) ?? NONE;
    if (set.length <= 8) return !set.some(({ data, ttl }) => data === record.data && ttl === record.ttl);
    if (!large.has(set)) large.set(set, new Set(set.map(exact)));
    return !large.get(set)?.has(exact(record));
  };
  const found = new Map<string, ResourceRecord>();
  let seen = 0;
  for (const record of zone.records) {
    if (isOwn(record)) found.set(recordKey(record), record);
    if (++seen % STEP === 0) yield;
  }
  return [...found.values()];
}

export function* differenceOf(from: Zone, to: Zone): Steps<Difference> {
  return { deleted: yield* only(from, to), added: yield* only(to, from) };
}

/** A zone's records, after each of these changes in turn. `missing` counts deletions of records that were not there. */
export function applied(records: RRset, changes: readonly Difference[]): { records: RRset; missing: number } {
  const touched = new Set(changes.flatMap(({ deleted, added }) => [...deleted, ...added].map(({ name }) => name.key)));
  const kept = records.filter(({ name }) => !touched.has(name.key));
  const changing = new Map(
    records.filter(({ name }) => touched.has(name.key)).map((record) => [recordKey(record), record]),
  );
  let missing = 0;
  for (const { deleted, added } of changes) {
    for (const record of deleted) if (!changing.delete(recordKey(record))) missing++;
    for (const record of added) changing.set(recordKey(record), record);
  }
  return { records: [...kept, ...changing.values()], missing };
}

/** Whether two zones differ in their serials at most. Unlike a difference, this counts the course's priorities and ports too. */
export function* sameData(a: Zone, b: Zone): Steps<boolean> {
  const same = (one: ResourceRecord, other: ResourceRecord | undefined): boolean =>
    other?.name.key === one.name.key &&
    other.type === one.type &&
    other.data === one.data &&
    other.ttl === one.ttl &&
    other.priority === one.priority &&
    other.port === one.port;
  const soa = { ...a.soa, data: SOA.write({ ...a.timers, serial: b.serial }) };
  if (a.size !== b.size || !same(soa, b.soa)) return false;
  for (const [i, record] of a.records.entries()) {
    // Most lines have not moved, so the search is only for those that have.
    if (!same(record, b.records[i]) && !b.get(record.name, record.type)?.some((other) => same(record, other)))
      return false;
    if ((i + 1) % STEP === 0) yield;
  }
  return true;
}

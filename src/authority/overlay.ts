// A zone is its file with its updates laid over it. Where an edit of the file and an update disagree, the later one wins.
//
// The updates are kept as one difference from the file as it was last read. So where the file no longer fits that
// difference, it has been edited since, and the edit is the later of the two.

import { type Difference, recordKey, without } from "../dns/difference";
import { addTo } from "../dns/groups";
import { NONE } from "../dns/message";
import type { Name } from "../dns/name";
import { type ResourceRecord, type RRset, withTtl } from "../dns/record";
import { NS, SOA } from "../dns/types";
import type { Zone } from "../dns/zone";
import { excludes, zoneFrom } from "../formats/zones/zone-builder";
import { isEmpty, NO_UPDATES, recordsAt, type ZoneUpdate } from "./update";

/** What updates did to one record: how the file has it, and how it is served. */
interface Change {
  readonly name: Name;
  readonly was?: ResourceRecord | undefined;
  readonly now?: ResourceRecord | undefined;
}

function changesIn(updates: readonly Difference[]): Map<string, Change> {
  const changes = new Map<string, Change>();
  for (const { deleted, added } of updates) {
    for (const record of deleted) {
      const earlier = changes.get(recordKey(record));
      changes.set(recordKey(record), { name: record.name, was: earlier ? earlier.was : record });
    }
    for (const now of added)
      changes.set(recordKey(now), { name: now.name, was: changes.get(recordKey(now))?.was, now });
  }
  // What was added and deleted again, or the other way round, leaves no trace.
  for (const [key, { was, now }] of changes) if (was?.ttl === now?.ttl) changes.delete(key);
  return changes;
}

/** Several updates as one. */
export function combined(updates: readonly ZoneUpdate[]): ZoneUpdate {
  const changes = [...changesIn(updates).values()];
  return {
    soa: updates.findLast(({ soa }) => soa)?.soa,
    deleted: changes.flatMap(({ was }) => was ?? []),
    added: changes.flatMap(({ now }) => now ?? []),
  };
}

export interface Overlaid {
  readonly zone: Zone;
  /** What is left of the updates, as a difference from this file. */
  readonly updates: ZoneUpdate;
}

/** `earlierSoa` is the file's SOA at the time of the updates. */
export function overlaid(file: Zone, updates: ZoneUpdate, earlierSoa: ResourceRecord): Overlaid {
  if (isEmpty(updates)) return { zone: file, updates: NO_UPDATES };
  const byName = new Map<string, Change[]>();
  for (const change of changesIn([updates]).values()) addTo(byName, change.name.key, change);
  const nodes = [...byName.values()].map((changes) => {
    const name = changes[0]?.name ?? file.origin;
    const written = recordsAt(file, name);
    const served = servedAt(written, changes);
    // An update and an edit may each have removed another of the zone's servers.
    const isOrphaned = name.equals(file.origin) && !served.some(({ type }) => type === NS.code);
    return { written, served: isOrphaned ? [...file.servers, ...served] : served };
  });
  const [written, served] = [nodes.flatMap((node) => node.written), nodes.flatMap((node) => node.served)];
  const soa = updates.soa && servedSoa(file.soa, earlierSoa, updates.soa);
  return {
    zone: zoneFrom(file.origin, [
      soa ?? file.soa,
      ...file.records.filter(({ name }) => !byName.has(name.key)),
      ...served,
    ]),
    updates: { soa, deleted: without(written, served), added: without(served, written) },
  };
}

/** The records of one name, from what the file says of it now and what updates did to it before. */
function servedAt(written: RRset, changes: readonly Change[]): RRset {
  const inFile = new Map(written.map((record) => [recordKey(record), record]));
  const standing = new Map<string, ResourceRecord | undefined>();
  for (const { was, now } of changes) {
    const key = [was, now].flatMap((record) => (record ? recordKey(record) : []))[0] ?? "";
    // A new $TTL changes every line, and is no reason to bring a deleted record back.
    if (!now || inFile.get(key)?.ttl === was?.ttl) standing.set(key, now);
  }
  const untouched = written.filter((record) => !standing.has(recordKey(record)));
  const oneOfEachType = new Map(untouched.map((record) => [record.type, record]));
  const retimed = written.flatMap((record) => {
    const key = recordKey(record);
    const now = standing.get(key);
    // The file's own record has the course's priority and port, which an update cannot say.
    return now ? withTtl(record, now.ttl) : standing.has(key) ? NONE : record;
  });
  const added = [...standing].flatMap(([key, now]) => (now && !inFile.has(key) ? now : []));
  // An update gives its whole set one TTL. So a line that it did not touch either has that TTL, or is newer.
  return [...retimed, ...added]
    .filter(
      (record) =>
        !standing.has(recordKey(record)) || ![...oneOfEachType.keys()].some((type) => excludes(type, record.type)),
    )
    .map((record) =>
      standing.has(recordKey(record)) ? withTtl(record, oneOfEachType.get(record.type)?.ttl ?? record.ttl) : record,
    );
}

/** Each field is the update's, unless the file's has been edited since. Nothing where that leaves the file's own SOA. */
function servedSoa(
  written: ResourceRecord,
  earlier: ResourceRecord,
  updated: ResourceRecord,
): ResourceRecord | undefined {
  const fieldsOf = ({ data, ttl }: ResourceRecord) => ({ ...SOA.read(data), ttl });
  const [now, before, wanted] = [fieldsOf(written), fieldsOf(earlier), fieldsOf(updated)];
  const edits = Object.entries(now).filter(([key, value]) => String(value) !== String(before[key as keyof typeof now]));
  const fields = { ...wanted, ...Object.fromEntries(edits) };
  const data = SOA.write(fields);
  return data === written.data && fields.ttl === written.ttl ? undefined : { ...written, data, ttl: fields.ttl };
}

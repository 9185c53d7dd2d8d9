import { NONE } from "./message";
import type { Name } from "./name";
import type { NameTable } from "./name-table";
import { covers, type ResourceRecord, type RRset } from "./record";
import { NS, RRSIG, SOA } from "./types";

/** One name in a zone. A name that only has names below it is a node with no sets (RFC 4592 §2.2.2). */
export interface ZoneNode {
  readonly sets: readonly RRset[];
  /** How many records stood before its first address, so that addresses can be listed in file order. */
  readonly order: number;
}

export function setOf(node: ZoneNode | undefined, type: number): RRset | undefined {
  if (node) for (const set of node.sets) if (set[0]?.type === type) return set;
  return undefined;
}

/**
 * Most names of a large zone have one record. In place of a node, which is five more objects for the garbage collector to
 * walk, such a name has just that record's place in `records`. So compare records with `===`, but never sets or nodes.
 */
export type NodeTable = Pick<NameTable<ZoneNode | number>, "get">;

/** A zone's data, indexed by name. It never changes: a reload or a transfer makes a new one. */
export class Zone {
  readonly timers: ReturnType<typeof SOA.read>;
  readonly apex: ZoneNode | undefined;
  readonly servers: RRset;
  /** The SOA as a negative answer carries it, with the lesser of its TTL and its minimum (RFC 2308 §3). */
  readonly negativeSoa: ResourceRecord;

  constructor(
    readonly origin: Name,
    readonly soa: ResourceRecord,
    /** Every record but the SOA, in file order. */
    readonly records: RRset,
    private readonly nodes: NodeTable,
    /** The lines of the course database that it was read from, which a transfer passes on as they are. */
    readonly entries?: readonly string[],
  ) {
    this.timers = SOA.read(soa.data);
    this.apex = this.node(origin);
    this.servers = setOf(this.apex, NS.code) ?? NONE;
    this.negativeSoa = { ...soa, ttl: Math.min(soa.ttl, this.timers.minimum) };
  }

  get serial(): number {
    return this.timers.serial;
  }

  get size(): number {
    return this.records.length + 1;
  }

  node(name: Name): ZoneNode | undefined {
    const entry = this.nodes.get(name.key);
    return typeof entry === "number" ? { sets: [this.records.slice(entry, entry + 1)], order: entry } : entry;
  }

  /** The stored set, with no regard for delegations, aliases or wildcards. */
  get(name: Name, type: number): RRset | undefined {
    return setOf(this.node(name), type);
  }
}

/** A zone's RRSIG records for the set that `record` belongs to. */
export const signaturesOf = (zone: Zone, record: ResourceRecord): RRset =>
  zone.get(record.name, RRSIG.code)?.filter((signature) => covers(signature, record)) ?? NONE;

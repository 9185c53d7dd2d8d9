// A cache entry as one run of bytes. As objects it would take four times the memory, and its size would not be known.

import { SECURITY_STATUSES } from "../dns/answer";
import { type Bytes, u8, u16, u32 } from "../dns/bytes";
import { NONE } from "../dns/message";
import { ByteReader } from "../dns/reader";
import { CLASS_IN, type ResourceRecord, type RRset } from "../dns/record";
import type { CacheEntry, Delegation } from "./cache-entry";

const KINDS = ["records", "alias", "no-data", "no-such-name", "name-too-long", "delegation"] as const;
const ABSENT = 0xffff_ffff;

export function pack(item: CacheEntry | Delegation): Bytes {
  const { kind, name, ttl, source, servers, addresses } = item;
  const parts = [
    u32(ttl),
    u8(KINDS.indexOf(kind)),
    name.wire,
    u8(source.address.length),
    source.address,
    u16(source.port),
  ];
  const list = (records: RRset): void => {
    parts.push(u16(records.length));
    for (const { name, type, ttl, priority = ABSENT, port = ABSENT, data } of records)
      parts.push(name.wire, u32(type), u32(ttl), u32(priority), u32(port), u32(data.length), data);
  };
  list(servers);
  list(addresses);
  list(item.proof ?? NONE);
  list(item.signatures ?? NONE);
  if (item.kind !== "delegation") {
    parts.push(u32(item.type));
    list(item.records);
    list(item.soa ? [item.soa] : []);
    const { verdict } = item;
    if (verdict)
      parts.push(
        u8(SECURITY_STATUSES.indexOf(verdict.status)),
        u32(verdict.code ?? ABSENT),
        u8(Number(verdict.isUnsignedCut ?? false)),
        verdict.reason,
      );
  }
  return parts.join("");
}

/** The entry as it stands `age` seconds after it was packed, or nothing if it has run out. */
export function unpack(bytes: Bytes, age: number): CacheEntry | Delegation | undefined {
  const reader = new ByteReader(bytes);
  const ttl = reader.u32() - age;
  if (ttl <= 0) return undefined;
  const [kind = "records", name] = [KINDS[reader.u8()], reader.name()];
  const source = { address: reader.take(reader.u8()), port: reader.u16() };
  const [servers, addresses] = [alive(reader, age), alive(reader, age)];
  const [proof, signatures] = [alive(reader, age), alive(reader, age)];
  if (kind === "delegation") return { kind, name, ttl, source, servers, addresses, proof, signatures };
  const [type, records, [soa]] = [reader.u32(), alive(reader, age), alive(reader, age)];
  const verdict =
    reader.left === 0
      ? undefined
      : {
          status: SECURITY_STATUSES[reader.u8()] ?? "bogus",
          code: optional(reader.u32()),
          isUnsignedCut: reader.u8() === 1,
          reason: reader.rest(),
        };
  return {
    kind,
    name,
    type,
    ttl,
    source,
    servers,
    addresses,
    proof,
    signatures,
    records,
    soa,
    verdict,
  };
}

const optional = (value: number): number | undefined => (value === ABSENT ? undefined : value);

function alive(reader: ByteReader, age: number): RRset {
  const records: ResourceRecord[] = [];
  for (let left = reader.u16(); left > 0; left--) {
    const [name, type, ttl] = [reader.name(), reader.u32(), reader.u32() - age];
    const [priority, port, data] = [optional(reader.u32()), optional(reader.u32()), reader.take(reader.u32())];
    if (ttl > 0) records.push({ name, type, class: CLASS_IN, ttl, data, priority, port });
  }
  return records;
}

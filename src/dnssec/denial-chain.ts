// A zone's NSEC or NSEC3 records: every name in order, each pointing to the next, so that the gaps can be signed.

import { fromBase32, toBase32 } from "../dns/base-encodings";
import { type Bytes, u8, u16 } from "../dns/bytes";
import { packTypes } from "../dns/fields/dnssec";
import { Name } from "../dns/name";
import { isDenial, makeRecord, type ResourceRecord, type RRset } from "../dns/record";
import { DNAME, DS, NS, NSEC, NSEC3, NSEC3PARAM, RRSIG } from "../dns/types";
import { setOf, type Zone } from "../dns/zone";
import type { Crypto } from "../runtime/crypto";
import { sortKey } from "./canonical";

export interface Nsec3Parameters {
  readonly iterations: number;
  readonly salt: Bytes;
  /** Delegations without a DS are left out of the chain (RFC 5155 §6). */
  readonly optOut?: boolean | undefined;
}

export const SHA1 = 1;
export const OPT_OUT = 1;

/** A name's hash, as the label of its NSEC3 record (RFC 5155 §5). */
export function hashedLabel(crypto: Crypto, name: Name, { iterations, salt }: Nsec3Parameters): string {
  let digest = crypto.hash("sha1", name.key + salt);
  for (let i = 0; i < iterations; i++) digest = crypto.hash("sha1", digest + salt);
  return toBase32(digest);
}

/** How a zone's own NSEC3PARAM record says that its names are hashed. Nothing for a zone that uses NSEC. */
export function nsec3ParametersOf(zone: Zone): Nsec3Parameters | undefined {
  const usable = zone
    .get(zone.origin, NSEC3PARAM.code)
    ?.find(({ data }) => data.length >= 5 + data.charCodeAt(4) && data.charCodeAt(0) === SHA1);
  const fields = usable && NSEC3PARAM.read(usable.data);
  return fields && { iterations: fields.iterations, salt: fields.salt, optOut: (fields.flags & OPT_OUT) !== 0 };
}

/** A name that its zone is the authority for, or a delegation. */
export interface OwnedName {
  readonly name: Name;
  /** The sets that get signatures. */
  readonly signed: readonly RRset[];
  readonly isCut: boolean;
}

/** The names that a signature or a denial must cover. Glue, and all else that a cut or a DNAME hides, is left out. */
export function ownedNames(zone: Zone): OwnedName[] {
  const { origin } = zone;
  const hides = (name: Name): boolean =>
    Boolean(zone.get(name, DNAME.code) ?? (!name.equals(origin) && zone.get(name, NS.code)));
  const seen = new Set<Bytes>();
  const names: OwnedName[] = [];
  for (const { name } of [zone.soa, ...zone.records]) {
    const node = zone.node(name);
    if (!node || seen.has(name.key)) continue;
    seen.add(name.key);
    let isHidden = false;
    for (let above = name; !isHidden && above.key.length > origin.key.length; isHidden = hides(above))
      above = above.parent;
    const isCut = !name.equals(origin) && setOf(node, NS.code) !== undefined;
    const signed = node.sets.filter(
      ([first]) => first && (isCut ? first.type === DS.code : first.type !== RRSIG.code && !isDenial(first)),
    );
    if (!isHidden && (isCut || signed.length > 0)) names.push({ name, signed, isCut });
  }
  return names;
}

const typesAt = ({ signed, isCut }: OwnedName): number[] => [
  ...signed.map((set) => set[0]?.type ?? 0),
  ...(isCut ? [NS.code] : []),
];
const byKey = ([a]: readonly [string, unknown], [b]: readonly [string, unknown]): number => (a < b ? -1 : 1);

/** RFC 4035 §2.3 */
export function nsecChain(names: readonly OwnedName[], ttl: number): ResourceRecord[] {
  const sorted = names.map((owned) => [sortKey(owned.name), owned] as const).sort(byKey);
  return sorted.map(([, owned], i) => {
    const next = new Name(sorted[(i + 1) % sorted.length]?.[1].name.key ?? owned.name.key);
    return makeRecord(
      owned.name,
      NSEC.code,
      ttl,
      NSEC.write({ next, types: packTypes([...typesAt(owned), RRSIG.code, NSEC.code]) }),
    );
  });
}

/** RFC 5155 §7.1 */
export function nsec3Chain(
  crypto: Crypto,
  origin: Name,
  names: readonly OwnedName[],
  ttl: number,
  parameters: Nsec3Parameters,
): ResourceRecord[] {
  const types = new Map<Bytes, number[]>();
  for (const owned of names) {
    if (parameters.optOut && owned.signed.length === 0) continue;
    types.set(owned.name.key, [...typesAt(owned), ...(owned.signed.length > 0 ? [RRSIG.code] : [])]);
    // Unlike NSEC, NSEC3 has a record for each empty non-terminal too.
    for (let above = owned.name.parent; above.isBelow(origin) && !types.has(above.key); above = above.parent)
      types.set(above.key, []);
  }
  const sorted = [...types]
    .map(([key, list]) => [hashedLabel(crypto, new Name(key), parameters), list] as const)
    .sort(byKey);
  const { iterations, salt, optOut } = parameters;
  return sorted.map(([label, list], i) => {
    const next = fromBase32(sorted[(i + 1) % sorted.length]?.[0] ?? label);
    const data = NSEC3.write({
      hash: SHA1,
      flags: optOut ? OPT_OUT : 0,
      iterations,
      salt,
      next,
      types: packTypes(list),
    });
    return makeRecord(origin.child(label), NSEC3.code, ttl, data);
  });
}

/** A zone's NSEC or NSEC3 records, sorted for searching. */
interface Chain {
  readonly keys: readonly string[];
  readonly records: RRset;
  readonly nsec3: Nsec3Parameters | undefined;
}

const chains = new WeakMap<Zone, Chain>();

export function chainOf(zone: Zone): Chain {
  let chain = chains.get(zone);
  if (chain) return chain;
  const hashed = zone.records.filter(({ type }) => type === NSEC3.code);
  const hasNsec = zone.get(zone.origin, NSEC.code) !== undefined;
  const nsec3 = nsec3ParametersOf(zone) ?? (hashed[0] && !hasNsec ? NSEC3.read(hashed[0].data) : undefined);
  // While a zone changes its salt it has two chains, and NSEC3PARAM names the one in use.
  const inUse = nsec3 && u16(nsec3.iterations) + u8(nsec3.salt.length) + nsec3.salt;
  const links = inUse
    ? hashed.filter(({ data }) => data.startsWith(inUse, 2))
    : zone.records.filter(({ type }) => type === NSEC.code);
  const sorted = links
    .map((record) => ({ record, key: nsec3 ? (record.name.labels[0]?.toUpperCase() ?? "") : sortKey(record.name) }))
    .sort((a, b) => (a.key < b.key ? -1 : 1));
  chain = { keys: sorted.map(({ key }) => key), records: sorted.map(({ record }) => record), nsec3 };
  chains.set(zone, chain);
  return chain;
}

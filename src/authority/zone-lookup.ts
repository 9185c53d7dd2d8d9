// Finds one name in one zone: step 3 of RFC 1034 §4.3.2, with wildcards (RFC 4592) and DNAME (RFC 6672).

import type { Name } from "../dns/name";
import type { ResourceRecord, RRset } from "../dns/record";
import { ANY, CNAME, DNAME, DS, NS, NSEC3, RRSIG } from "../dns/types";
import { setOf, type Zone, type ZoneNode } from "../dns/zone";

export type Lookup =
  | { readonly kind: "answer"; readonly records: RRset; readonly wildcard?: RRset }
  | { readonly kind: "alias"; readonly record: ResourceRecord }
  /** A DNAME above the name moves its whole subtree. */
  | { readonly kind: "redirect"; readonly record: ResourceRecord }
  | { readonly kind: "referral"; readonly servers: RRset }
  | { readonly kind: "no-data" }
  | { readonly kind: "no-such-name" };

/** `name` must be within the zone. */
export function lookup(zone: Zone, name: Name, type: number): Lookup {
  // Walk down from the apex a label at a time, since a cut or a DNAME on the way hides all that is below it.
  let node = zone.apex;
  let reached = zone.origin;
  for (let depth = zone.origin.depth + 1, last = name.depth; depth <= last; depth++) {
    const redirect = setOf(node, DNAME.code)?.[0];
    if (redirect) return { kind: "redirect", record: redirect };

    const next = name.ancestor(depth);
    node = zone.node(next);
    if (!node || isHashOnly(node)) return fromWildcard(zone.node(reached.child("*")), name, type);
    reached = next;

    // The DS record is the one thing at a cut that belongs to the parent (RFC 4035 §3.1.4.1).
    const servers = setOf(node, NS.code);
    if (servers && !(depth === last && type === DS.code)) return { kind: "referral", servers };
  }
  return atNode(node, type);
}

/** The owner of an NSEC3 record is a hash, and not one of the zone's names (RFC 5155 §7.2.8). */
const isHashOnly = ({ sets }: ZoneNode): boolean =>
  sets.length <= 2 &&
  sets.some((set) => set[0]?.type === NSEC3.code) &&
  sets.every((set) => set[0]?.type === NSEC3.code || set[0]?.type === RRSIG.code);

function atNode(node: ZoneNode | undefined, type: number): Lookup {
  const records = type === ANY.code ? node?.sets.flat() : setOf(node, type);
  if (records && records.length > 0) return { kind: "answer", records };
  const alias = setOf(node, CNAME.code)?.[0];
  return alias ? { kind: "alias", record: alias } : { kind: "no-data" };
}

/** Only the `*` right under the closest name that exists can stand in, and its records take the name that was asked. */
function fromWildcard(wildcard: ZoneNode | undefined, name: Name, type: number): Lookup {
  if (!wildcard) return { kind: "no-such-name" };
  const found = atNode(wildcard, type);
  if (found.kind === "answer")
    return { kind: "answer", records: found.records.map((record) => ({ ...record, name })), wildcard: found.records };
  return found.kind === "alias" ? { kind: "alias", record: { ...found.record, name } } : found;
}

/** True where a name's records are only there for a child zone, or are hidden by one. */
export function isHidden(zone: Zone, name: Name): boolean {
  const { kind } = lookup(zone, name, ANY.code);
  return kind === "referral" || kind === "redirect";
}

export function nameExists(zone: Zone, name: Name): boolean {
  const node = zone.node(name);
  return node !== undefined && !isHashOnly(node);
}

/** The longest ancestor of a name that exists in the zone (RFC 4592 §3.3.1). */
export function closestEncloser(zone: Zone, name: Name): Name {
  let encloser = name;
  while (encloser.isBelow(zone.origin) && !nameExists(zone, encloser)) encloser = encloser.parent;
  return encloser;
}

// BIND's `update-policy`: which key may change which records.

import type { Name } from "../../dns/name";
import type { RRset } from "../../dns/record";
import { ANY, NS, NSEC, RRSIG, SOA, typeName } from "../../dns/types";
import type { Zone } from "../../dns/zone";
import type { UpdateRule } from "../../formats/configs/config";
import { matchesPattern } from "../record-order";

const RESERVED = [SOA.code, NS.code, RRSIG.code];

function covers({ identity, scope, name: subject, types }: UpdateRule, key: Name, name: Name, type: number): boolean {
  const hasName = {
    name: name.equals(subject),
    subdomain: name.isWithin(subject),
    wildcard: matchesPattern(name, subject),
    self: name.equals(key),
    selfsub: name.isWithin(key),
    selfwild: name.isBelow(key),
  }[scope];
  const hasType = types.length === 0 ? !RESERVED.includes(type) : types.includes(type) || types.includes(ANY.code);
  return matchesPattern(key, identity) && hasName && hasType;
}

/** The first set of records that an update would change, and that no rule grants to its key. */
export function ungranted(
  rules: readonly UpdateRule[],
  changes: RRset,
  key: Name | undefined,
  zone: Zone | undefined,
): string | undefined {
  for (const { name, type: written } of changes) {
    // To delete a whole name is to delete each set that it has.
    const held = (zone?.node(name)?.sets ?? []).flatMap((set) => set[0]?.type ?? []);
    const types = written === ANY.code ? held.filter((type) => type !== RRSIG.code && type !== NSEC.code) : [written];
    const denied = types.find((type) => !key || !rules.find((rule) => covers(rule, key, name, type))?.grants);
    if (denied !== undefined) return `${name} ${typeName(denied)}`;
  }
  return undefined;
}

// The one order and the one spelling of records on which a signer and a validator agree (RFC 4034 §6).

import { type Bytes, u16, u32 } from "../dns/bytes";
import { Name } from "../dns/name";
import { type RRset, valueKey } from "../dns/record";
import { RRSIG } from "../dns/types";

/** The types whose names are folded to lower case: those of RFC 4034 §6.2, without NSEC (RFC 6840 §5.1). */
const FOLDED = new Set([2, 3, 4, 5, 6, 7, 8, 9, 12, 14, 15, 17, 18, 21, 24, 26, 33, 35, 36, 39, 46]);

/** Names in canonical order have these keys in the order of `<`: label by label from the right, in lower case. */
export function sortKey({ key }: Name): string {
  let sorted = "";
  for (let at = 0; at < key.length - 1; at += 1 + key.charCodeAt(at)) {
    const label = key.slice(at + 1, at + 1 + key.charCodeAt(at));
    // A zero ends a label, so one inside a label is given a spelling that sorts just after that.
    sorted = `${label.replaceAll("\x01", "\x01\x02").replaceAll("\0", "\x01\x01")}\0${sorted}`;
  }
  return sorted;
}

export type Signature = ReturnType<typeof RRSIG.read>;

/** How many labels an RRSIG counts for an owner: a wildcard's `*` is left out (RFC 4034 §3.1.3). */
export const signedLabels = (owner: Name): number => owner.depth - Number(owner.wire.startsWith("\x01*"));

/** The name that was signed: the owner itself, or the wildcard that it was made from (RFC 4035 §5.3.2). */
export const signedOwner = (owner: Name, { labels }: Signature): Name =>
  labels < signedLabels(owner) ? owner.ancestor(labels).child("*") : owner;

/** The bytes that a signature is made of: its own fields, and then the set's records in order (RFC 4034 §3.1.8.1). */
export function signedData(fields: Signature, set: RRset): Bytes {
  const head = RRSIG.write({ ...fields, signer: new Name(fields.signer.key), signature: "" });
  const [first] = set;
  if (!first) return head;
  const prefix = signedOwner(first.name, fields).key + u16(first.type) + u16(first.class) + u32(fields.originalTtl);
  const values = set.map((record) => (FOLDED.has(record.type) ? valueKey(record) : record.data));
  let data = head;
  for (const value of values.length > 1 ? new Set(values.sort()) : values) data += prefix + u16(value.length) + value;
  return data;
}

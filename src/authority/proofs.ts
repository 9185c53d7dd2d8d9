// What an answer from a signed zone carries when the query sets DO (RFC 4035 §3.1, RFC 5155 §7.2).

import type { Answer } from "../dns/answer";
import type { Question } from "../dns/message";
import type { Name } from "../dns/name";
import { type ResourceRecord, targetOf, withTtl } from "../dns/record";
import { DNAME, DNSKEY, DS, RRSIG } from "../dns/types";
import { setOf, signaturesOf, type Zone } from "../dns/zone";
import { sortKey } from "../dnssec/canonical";
import { chainOf, hashedLabel } from "../dnssec/denial-chain";
import type { Crypto } from "../runtime/crypto";
import { closestEncloser, nameExists } from "./zone-lookup";

class Prover {
  readonly proof = new Set<ResourceRecord>();

  constructor(
    private readonly crypto: Crypto,
    private readonly zone: Zone,
  ) {}

  /** The name's own record, or the one whose gap it falls into. */
  private find(name: Name): { record: ResourceRecord | undefined; isMatch: boolean } {
    const { keys, records, nsec3 } = chainOf(this.zone);
    const key = nsec3 ? hashedLabel(this.crypto, name, nsec3) : sortKey(name);
    let [low, high] = [0, keys.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((keys[middle] ?? "") <= key) low = middle + 1;
      else high = middle;
    }
    return { record: records.at(low - 1), isMatch: keys[low - 1] === key };
  }

  show(name: Name): void {
    const { record } = this.find(name);
    if (record) this.proof.add(record);
  }

  /** Shows the name if it is in the chain; else its closest encloser that is, and the gap below that. It gives what it showed. */
  showClosest(name: Name): Name {
    let encloser = closestEncloser(this.zone, name);
    if (!chainOf(this.zone).nsec3) this.show(name);
    else {
      // With opt-out, a name may exist and still not be in the chain.
      while (encloser.isBelow(this.zone.origin) && !this.find(encloser).isMatch) encloser = encloser.parent;
      this.show(encloser);
      if (!encloser.equals(name)) this.show(name.ancestor(encloser.depth + 1));
    }
    return encloser;
  }
}

export function withProofs(crypto: Crypto, zone: Zone, question: Question, found: Answer): Answer {
  if (!setOf(zone.apex, RRSIG.code) && !setOf(zone.apex, DNSKEY.code)) return found;
  const { status, records, delegation, soa } = found;
  const prover = new Prover(crypto, zone);
  const signatures: ResourceRecord[] = [];
  const sign = (list: Iterable<ResourceRecord>, mayBeWildcard = false): void => {
    let last: ResourceRecord | undefined;
    for (const record of list) {
      const { name, type, ttl } = record;
      if (last?.type === type && last.name.equals(name)) continue;
      last = record;
      if (!mayBeWildcard || nameExists(zone, name))
        signatures.push(...signaturesOf(zone, record).map((each) => withTtl(each, ttl)));
      else if (!records.some((other) => other.type === DNAME.code && name.isBelow(other.name))) {
        const encloser = closestEncloser(zone, name);
        signatures.push(
          ...signaturesOf(zone, { ...record, name: encloser.child("*") }).map((each) => ({ ...each, name, ttl })),
        );
        prover.show(name.ancestor(encloser.depth + 1));
      }
    }
  };
  sign(records, true);

  const cut = delegation[0]?.name;
  const ds = cut && zone.get(cut, DS.code);
  if (ds) for (const record of ds) prover.proof.add(record);
  else if (cut) prover.showClosest(cut);
  else if (status === "no-data" || status === "no-such-name") {
    const last = records.map(targetOf).at(-1) ?? question.name;
    const encloser = prover.showClosest(last);
    if (status === "no-such-name" || !nameExists(zone, last)) prover.show(encloser.child("*"));
  }
  for (const list of [prover.proof, soa ? [soa] : found.servers, found.addresses]) sign(list);
  return { ...found, proof: [...prover.proof], signatures };
}

// An authoritative answer: follow aliases inside the zone, then add the servers and the addresses.

import { type Answer, answer, type Status } from "../dns/answer";
import { LIMITS } from "../dns/limits";
import { NONE, type Question } from "../dns/message";
import { Name } from "../dns/name";
import { aliasFrom, inTurn, type ResourceRecord, type RRset, storedType, takesTurns, targetOf } from "../dns/record";
import { A, AAAA, CNAME, NS } from "../dns/types";
import { setOf, type Zone, type ZoneNode } from "../dns/zone";
import { isHidden, lookup } from "./zone-lookup";

/** How often each set whose records take turns has been served. */
const turns = new WeakMap<RRset, number>();

/** `stored` is the zone's own set, where `set` was made from a wildcard. */
function nextTurn(set: RRset, stored = set): RRset {
  if (!takesTurns(set)) return set;
  const turn = turns.get(stored) ?? 0;
  turns.set(stored, turn + 1);
  return inTurn(set, turn);
}

/** `isOwn` says whether a name within the zone is the zone's to answer for, and not another's on the same server. */
export function respond(zone: Zone, question: Question, isOwn: (name: Name) => boolean = () => true): Answer {
  const type = storedType(question.type);
  const records: ResourceRecord[] = [];

  const finish = (status: Status, delegation: RRset = NONE, wildcard?: Name): Answer =>
    answer(status, {
      wildcard,
      authoritative: true,

      records,
      servers: zone.servers,
      delegation,
      addresses:
        delegation.length === 0 && !records.some(targetOf)
          ? serverAddresses(zone)
          : addresses(zone, [records, zone.servers, delegation]),
      soa: status === "no-data" || status === "no-such-name" ? zone.negativeSoa : undefined,
    });

  for (let name = question.name, aliases = 1; ; aliases++) {
    const found = lookup(zone, name, type);
    if (found.kind === "no-data" || found.kind === "no-such-name") return finish(found.kind);
    if (found.kind === "referral") return finish("referral", nextTurn(found.servers));
    if (found.kind === "answer") {
      for (const record of nextTurn(found.records, found.wildcard))
        if (aliases === 1 || !records.includes(record)) records.push(record);
      return finish("found", NONE, found.wildcard?.[0]?.name);
    }

    if (found.kind === "redirect" && !records.includes(found.record)) records.push(found.record);
    const alias = found.kind === "alias" ? found.record : aliasFrom(found.record, name);
    if (!alias) return finish("name-too-long");
    records.push(alias);

    const target = new Name(alias.data);
    const loops = records.some((record) => record.type === CNAME.code && record.name.equals(target));
    // What cannot be finished here is left to the asker, who also finds out that a loop is one.
    if (type === CNAME.code || !target.isWithin(zone.origin) || !isOwn(target) || loops || aliases >= LIMITS.aliases)
      return finish("found");
    name = target;
  }
}

const addressesOfServers = new WeakMap<Zone, RRset>();

/** Most answers point to no name, and so have just these. */
function serverAddresses(zone: Zone): RRset {
  const known = addressesOfServers.get(zone) ?? addresses(zone, [zone.servers]);
  addressesOfServers.set(zone, known);
  return known;
}

/** The zone's addresses for the names that these records point to, in file order. */
function addresses(zone: Zone, lists: readonly RRset[]): RRset {
  const nodes = new Map<number, ZoneNode>();
  for (const list of lists) {
    for (const record of list) {
      const target = targetOf(record);
      const node = target && zone.node(target);
      // An address below a cut is the child's to give. The parent holds it only as glue, for name servers.
      if (node && (record.type === NS.code || !isHidden(zone, target))) nodes.set(node.order, node);
    }
  }
  const found: ResourceRecord[] = [];
  for (const node of [...nodes.values()].sort((a, b) => a.order - b.order)) {
    for (const type of [A.code, AAAA.code]) for (const record of setOf(node, type) ?? NONE) found.push(record);
  }
  return found;
}

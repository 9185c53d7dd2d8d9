// BIND's `rrset-order`: in which order the records of a set are sent.

import { LIMITS } from "../dns/limits";
import type { Name } from "../dns/name";
import { type ResourceRecord, type RRset, setsIn } from "../dns/record";
import type { OrderRule } from "../formats/configs/config";
import type { Random } from "../runtime/random";

/** `*.example.` stands for every name below `example.`, at any depth. */
export const matchesPattern = (name: Name, pattern: Name): boolean =>
  pattern.labels[0] === "*" ? name.isBelow(pattern.parent) : name.equals(pattern);

export class RecordOrder {
  /** How often each cyclic set has been sent. */
  private readonly turns = new Map<string, number>();

  constructor(private readonly random: Random) {}

  arrange(records: RRset, rules: readonly OrderRule[]): RRset {
    if (records.length < 2) return records;
    return setsIn(records).flatMap((set) => {
      const [first] = set;
      if (!first || set.length === 1) return set;
      const rule = rules.find(
        ({ type = first.type, name }) => type === first.type && (!name || matchesPattern(first.name, name)),
      );
      return rule?.order === "random" ? this.shuffled(set) : rule?.order === "cyclic" ? this.rotated(first, set) : set;
    });
  }

  private shuffled(set: RRset): RRset {
    const shuffled: ResourceRecord[] = [];
    for (const [i, record] of set.entries()) shuffled.splice(this.random(i + 1), 0, record);
    return shuffled;
  }

  private rotated({ name, type }: ResourceRecord, set: RRset): RRset {
    const key = `${type} ${name.key}`;
    const turn = (this.turns.get(key) ?? 0) % set.length;
    if (this.turns.size >= LIMITS.rateEntries) this.turns.clear();
    this.turns.set(key, turn + 1);
    return [...set.slice(turn), ...set.slice(0, turn)];
  }
}

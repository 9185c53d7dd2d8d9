// The standard for a change to a lab's files, in a puzzle and in a lesson. That the complaint has gone is not enough,
// since a way round the fault silences it too. So the change is compared with one that is known to be right.

import type { Hierarchy } from "../check/hierarchy";
import { checkLab } from "../check/lab";
import type { Bytes } from "../dns/bytes";
import { without } from "../dns/difference";
import type { Name } from "../dns/name";
import type { ResourceRecord, RRset } from "../dns/record";
import { A, typeName } from "../dns/types";
import type { Zone } from "../dns/zone";
import { formatProblem, type Problem, Problems } from "../formats/problems";
import { formatCourseValue } from "../formats/zones/course-record";
import { openTopology, USUAL_FILE } from "../lab/topology/topology";
import { MemoryFiles } from "../runtime/memory/files";

export type Contents = ReadonlyMap<string, Bytes>;

/** A lab's zones, and what `check` finds in its files. */
export interface Inspected {
  readonly lab: Hierarchy;
  readonly findings: readonly Problem[];
}

/** A lab as it was handed out, as the known solution leaves it, and as the student has it. */
export interface Fix {
  readonly before: Inspected;
  readonly reference: Inspected;
  readonly after: Inspected;
}

/** True for the records that a right fix may write in its own way. */
export type IsFree = (zone: Zone, name: Name, type: number) => boolean;

export function inspect(contents: Contents): Inspected {
  const [files, problems] = [new MemoryFiles(contents), new Problems()];
  return { lab: checkLab(files, openTopology(files, USUAL_FILE), problems), findings: problems.list };
}

export const zoneIn = ({ lab }: Inspected, { origin }: Zone): Zone | undefined => lab.zones.get(origin.key)?.zone;

export const listed = (records: RRset = []): string =>
  records.map(formatCourseValue).sort().join(", ").toLowerCase() || "nothing";

/** The first answer that is not the reference's. `ask` says what the student's lab gives. */
export async function changedAnswer(
  { reference }: Fix,
  isFree: IsFree,
  ask: (zone: Zone, name: Name, type: number) => Promise<RRset>,
): Promise<string | undefined> {
  for (const { zone } of reference.lab.zones.values()) {
    // A new wildcard would make this name exist.
    const absent = zone.get(zone.origin.child("*"), A.code)
      ? []
      : [{ name: zone.origin.child("no-such-host"), type: A.code }];
    const sets = new Map([...absent, ...zone.records].map((each) => [`${each.name} ${typeName(each.type)}`, each]));
    for (const [question, { name, type }] of sets) {
      if (isFree(zone, name, type)) continue;
      const [got, expected] = [listed(await ask(zone, name, type)), listed(zone.get(name, type))];
      if (got !== expected) return `${question} should give ${expected}, and now gives ${got}`;
    }
  }
  return undefined;
}

/** A resolver gets by with one good server of two, so half a fix can look like a whole one. */
export function remainingFault({ before, reference, after }: Fix, isFree: IsFree): string | undefined {
  const isSerious = ({ severity, code }: Problem): boolean => severity === "error" || code === "missing-glue";
  const unexpected = after.findings.filter(({ code }) => !reference.findings.some((each) => each.code === code));
  const finding = unexpected.find(isSerious);
  if (finding) return formatProblem(finding);

  const data = (zone: Zone | undefined): ResourceRecord[] => (zone?.records ?? []).map((each) => ({ ...each, ttl: 0 }));
  for (const { zone } of before.lab.zones.values()) {
    const faulty = zoneIn(reference, zone) ? without(data(zone), data(zoneIn(reference, zone))) : [];
    const left = without(faulty, without(faulty, data(zoneIn(after, zone))));
    const record = left.find(({ name, type }) => !isFree(zone, name, type));
    if (record)
      return `the zone still has ${record.name} ${typeName(record.type)} ${formatCourseValue(record)}; correct that record itself, or remove it`;
  }
  return undefined;
}

// Writes a zone in either notation. Both read back as the same zone.

import { formatRecord, type ResourceRecord, soaPart } from "../../dns/record";
import { MX, SOA_PARTS } from "../../dns/types";
import type { Zone } from "../../dns/zone";
import { formatCourseRecord } from "./course-record";

/** A zone as database lines, each made when it is asked for, since a zone may have millions. */
export interface Entries {
  readonly length: number;
  at(index: number): string | undefined;
}

export function databaseEntries(zone: Zone): Entries {
  const parts = SOA_PARTS.map((part) => soaPart(zone.soa, part.code));
  const head = [escapeHashes(`@ DEFAULT ${zone.origin}`), ...parts.map(databaseLine)];
  return {
    length: head.length + zone.records.length,
    at(index) {
      const record = zone.records[index - head.length];
      return record ? databaseLine(record) : head[index];
    },
  };
}

const databaseLine = (record: ResourceRecord): string => escapeHashes(formatCourseRecord(record));
const escapeHashes = (line: string): string =>
  line.replace(/\\.|"(?:\\.|[^"\\])*"|#/g, (found) => (found === "#" ? "\\#" : found));

export function writeDatabase(zone: Zone): string {
  const entries = databaseEntries(zone);
  return Array.from({ length: entries.length }, (_, i) => `${entries.at(i)}\n`).join("");
}

/** With `byName`, all of a name's records stand together, its signatures among them. */
export function writeMasterFile(zone: Zone, byName = false): string {
  // The order within a set is all that a master file can keep of its priorities.
  const sets = new Set(
    [zone.soa, ...zone.records].flatMap(({ name, type }) =>
      byName ? (zone.node(name)?.sets ?? []) : [zone.get(name, type) ?? []],
    ),
  );
  const lines = [...sets].flat().map((record) => `${formatRecord(record, "\t")}${courseOnly(record)}\n`);
  return `$ORIGIN ${zone.origin}\n${lines.join("")}`;
}

function courseOnly({ type, priority, port }: ResourceRecord): string {
  const notes = [
    priority !== undefined && type !== MX.code ? `priority ${priority}` : "",
    port === undefined ? "" : `port ${port}`,
  ].filter(Boolean);
  return notes.length === 0 ? "" : `\t; ${notes.join(", ")}`;
}

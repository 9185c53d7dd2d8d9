// The file beside a zone's own in which its updates are kept: a header, and then one line of JSON for each change.
// Each line starts with a checksum and is numbered, so a line that was torn can be told from one that was lost.

import { toHex } from "../../dns/base-encodings";
import { excerpt, u32 } from "../../dns/bytes";
import type { Difference } from "../../dns/difference";
import { Name } from "../../dns/name";
import { formatRecord, type ResourceRecord, type RRset } from "../../dns/record";
import { type Place, Problems } from "../problems";
import { eachLine } from "../text-file";
import { readMasterRecords } from "./master-file";

const VERSION = 1;

export interface JournalEntry extends Difference {
  /** The serial that was served from then on. */
  readonly serial: number;
  /** A hash of the zone file's records at that time. */
  readonly file: string;
  /** Set where an update gave the zone another SOA. */
  readonly soa?: ResourceRecord | undefined;
}

/** FNV-1a */
function checksum(text: string): string {
  let hash = 0x811c9dc5;
  for (let i = 0; i < text.length; i++) hash = Math.imul(hash ^ text.charCodeAt(i), 0x01000193);
  return toHex(u32(hash));
}

export const journalHeader = (origin: Name): string =>
  `${JSON.stringify({ format: "dnslab journal", version: VERSION, zone: origin })}\n`;

export function journalLine(number: number, { serial, file, soa, deleted, added }: JournalEntry): string {
  const line = (record: ResourceRecord): string => formatRecord(record);
  const json = JSON.stringify({
    number,
    serial,
    file,
    soa: soa && line(soa),
    deleted: deleted.map(line),
    added: added.map(line),
  });
  return `${checksum(json)} ${json}\n`;
}

function parsed(json: string): Record<string, unknown> | undefined {
  try {
    const value: unknown = JSON.parse(json);
    return typeof value === "object" && value !== null ? { ...value } : undefined;
  } catch {
    return undefined;
  }
}

/** `hasHeader` is false for a journal that was torn before it had any content. */
export function readJournal(
  text: string,
  path: string,
  origin: Name,
  problems: Problems,
): { entries: JournalEntry[]; hasHeader: boolean } {
  const entries: JournalEntry[] = [];
  const errors = problems.errors;
  let hasHeader = false;
  let torn: Place | undefined;
  eachLine(text, (written, number) => {
    const [place, line] = [{ path, line: number }, written.trim()];
    if (line === "" || problems.errors > errors) return;
    const header = parsed(line);
    const entry = parsed(line.slice(9));
    if (header && !hasHeader) {
      hasHeader = true;
      if (header.version !== VERSION)
        problems.error(
          place,
          "bad-journal",
          `this is not a journal of version ${VERSION}; use the dnslab that wrote it, or move it away`,
        );
      else if (String(header.zone).toLowerCase() !== String(origin).toLowerCase())
        problems.error(
          place,
          "bad-journal",
          `the journal is of the zone ${excerpt(String(header.zone))}, and not of ${origin}; give each zone that takes updates a file of its own`,
        );
    } else if (!entry) torn ??= place;
    else if (checksum(line.slice(9)) !== line.slice(0, 8))
      problems.error(
        place,
        "bad-journal",
        "the entry is whole, but does not match its checksum; restore the journal, or move it away to go on without its updates",
      );
    else if (!hasHeader || entry.number !== entries.length + 1)
      problems.error(
        torn ?? place,
        "bad-journal",
        `${hasHeader ? `entry ${entries.length + 1}` : "the header"} is damaged or missing, and later entries build on it; restore the journal, or move it away to go on without its updates`,
      );
    else {
      const records = (lines: unknown): RRset => {
        const list: ResourceRecord[] = [];
        readMasterRecords(
          [lines ?? []].flat().join("\n"),
          { path, problems: new Problems(), origin: Name.root },
          (record) => list.push(record),
        );
        return list;
      };
      entries.push({
        serial: Number(entry.serial) >>> 0,
        file: String(entry.file),
        soa: records(entry.soa)[0],
        deleted: records(entry.deleted),
        added: records(entry.added),
      });
      torn = undefined;
    }
  });
  if (torn && problems.errors === errors)
    problems.warn(
      torn,
      "torn-journal",
      "the last entry is incomplete, as when a server dies before it can acknowledge an update, so it is left out",
    );
  return { entries, hasHeader };
}

// A primary's journal at work: its updates are laid over what the zone's file says, and that file is never written.

import { toHex } from "../../dns/base-encodings";
import { attempt, FormatError, toUtf8 } from "../../dns/bytes";
import { applied, recordKey } from "../../dns/difference";
import { isNewerSerial } from "../../dns/serial";
import { SOA } from "../../dns/types";
import type { Zone } from "../../dns/zone";
import type { Problems } from "../../formats/problems";
import { type JournalEntry, journalHeader, journalLine, readJournal } from "../../formats/zones/journal";
import { zoneFrom } from "../../formats/zones/zone-builder";
import type { Crypto } from "../../runtime/crypto";
import { readText, shownPath } from "../../runtime/files";
import type { ZoneFile } from "../setup";

export class Journal {
  private readonly entries: JournalEntry[];
  private hasHeader: boolean;
  /** The last write may have left half a line. */
  private mayBeTorn: boolean;
  private readonly fileHash: string;

  /** Whether it could be read shows in `problems`. */
  constructor(
    private readonly file: ZoneFile,
    crypto: Crypto,
    problems: Problems,
  ) {
    const { scope, path } = file.journal;
    const exists = scope.files.stat(path) !== undefined;
    if (exists && !scope.allows(path))
      problems.error(
        { path: this.path, line: 0 },
        "bad-journal",
        "it is not a plain file inside the lab; move it away",
      );
    const text = exists && scope.allows(path) ? (readText(scope.files, path, problems)?.text ?? "") : "";
    ({ entries: this.entries, hasHeader: this.hasHeader } = readJournal(text, this.path, file.zone.origin, problems));
    this.mayBeTorn = text !== "" && !text.endsWith("\n");
    const lines = [file.zone.soa, ...file.zone.records].map((record) => `${record.ttl} ${recordKey(record)}`);
    this.fileHash = toHex(crypto.hash("sha256", lines.sort().join("\n"))).slice(0, 16);
  }

  get path(): string {
    return shownPath(this.file.journal.scope.files, this.file.journal.path);
  }

  /** The serial that was last served. */
  get serial(): number | undefined {
    return this.entries.at(-1)?.serial;
  }

  /** The zone's file says something else than when the last entry was written. */
  get isFileEdited(): boolean {
    return this.entries.length > 0 && this.entries.at(-1)?.file !== this.fileHash;
  }

  /** The file's zone with every update in it. Nothing where the two cannot be put together. */
  replay(problems: Problems): Zone | undefined {
    const { zone, path } = this.file;
    const updates = this.entries.filter(({ soa, deleted, added }) => soa || deleted.length + added.length > 0);
    if (updates.length === 0) return zone;
    const soa = updates.findLast((entry) => entry.soa)?.soa;
    const isNewer = soa && isNewerSerial(SOA.read(soa.data).serial, zone.serial);
    const merged = attempt(() =>
      zoneFrom(zone.origin, [isNewer ? soa : zone.soa, ...applied(zone.records, updates).records]),
    );
    const edited = `the file was edited while ${this.path} holds ${updates.length === 1 ? "an update" : `${updates.length} updates`} of the zone`;
    if (merged instanceof FormatError) {
      problems.error(
        { path, line: 0 },
        "journal-conflict",
        `${edited}, and together they do not make a zone (${merged.message}); undo that edit, or move the journal away to drop its updates`,
      );
      return undefined;
    }
    if (this.isFileEdited)
      problems.warn(
        { path, line: 0 },
        "edited-under-journal",
        `${edited}, so both are served, and an update wins where they touch the same record; to go on from the file alone, move the journal away`,
      );
    return merged;
  }

  /** Returns once the entry is on the disk, and throws the system's error where it is not. */
  append(entry: Omit<JournalEntry, "file">): void {
    const { scope, path } = this.file.journal;
    const whole = { ...entry, file: this.fileHash };
    const text =
      (this.mayBeTorn ? "\n" : "") +
      (this.hasHeader ? "" : journalHeader(this.file.zone.origin)) +
      journalLine(this.entries.length + 1, whole);
    this.mayBeTorn = true;
    scope.files.append(path, toUtf8(text));
    [this.mayBeTorn, this.hasHeader] = [false, true];
    this.entries.push(whole);
  }
}

// A primary's journal at work: it lays the updates over the zone's file, and records each version that is served.

import { combined, overlaid } from "../../authority/overlay";
import { isEmpty, NO_UPDATES, type ZoneUpdate } from "../../authority/update";
import { toHex } from "../../dns/base-encodings";
import { toUtf8 } from "../../dns/bytes";
import { LIMITS } from "../../dns/limits";
import type { Zone } from "../../dns/zone";
import type { Problems } from "../../formats/problems";
import { journalLine } from "../../formats/zones/journal";
import { replaceFile, shownPath, stampOf } from "../../runtime/files";
import { randomBytes } from "../../runtime/random";
import type { Runtime } from "../../runtime/runtime";
import {
  asidePath,
  type FoundJournal,
  findJournal,
  hashOf,
  isEditedSince,
  type JournalState,
  journalText,
  pendingPath,
  withUpdates,
  writtenZone,
} from "./journal-files";
import type { ZoneFile } from "./zone-file";

export class Journal {
  /** What was last read or written, and the stamps that the two files had then. */
  private found: FoundJournal = { state: undefined, current: [], unusable: [], isBehind: false };
  private stamps: string | undefined;
  private appended = 0;
  /** The hash of `file`, and the updates as a difference from it. */
  private hash = "";
  private updates = NO_UPDATES;

  /** A server that `standsAlone` has no lab to remember its serials, so it records them before any update too. */
  constructor(
    private file: ZoneFile,
    private readonly runtime: Pick<Runtime, "crypto" | "random">,
    private readonly standsAlone: boolean,
  ) {}

  get path(): string {
    return shownPath(this.file.scope.files, this.file.journal.path);
  }

  /** The last serial that was recorded. */
  get serial(): number | undefined {
    return this.found.state?.serial;
  }

  get isInUse(): boolean {
    return this.standsAlone || this.found.state !== undefined;
  }

  /** The zone is unsigned, and just as it was when the last serial was recorded. */
  get isAsRecorded(): boolean {
    const { state } = this.found;
    return state !== undefined && !state.signed && !isEditedSince(state, this.hash);
  }

  /** Someone else has removed, restored or written the journal or its copy. */
  get isReplaced(): boolean {
    return this.stamps !== this.stampsNow();
  }

  get isFileChanged(): boolean {
    return this.file.hasChanged();
  }

  belongsTo({ journal }: ZoneFile): boolean {
    return journal.path === this.file.journal.path;
  }

  /** The zone as it is now, before any signing. Nothing where there is an error. By default the file is the one that it has. */
  load(problems: Problems, given = this.file): Zone | undefined {
    this.cancelSync();
    // `sync` writes the zone's file first, so it is read last: an old file must never meet the new journal.
    const stamps = this.stampsNow();
    const found = stamps === this.stamps ? this.found : findJournal(given, this.found.state, problems);
    if (!found) return undefined;
    const again = given.hasChanged() ? given.readAgain(problems) : given;
    if (!again?.valid && found.state?.file !== this.found.state?.file) return undefined;
    const file = again?.valid ? again : given;
    const isSameState = found.state === this.found.state && this.stamps !== undefined;
    // An edit that could not be recorded has been laid over the updates all the same.
    const { zone, updates } = isSameState
      ? overlaid(writtenZone(file), this.updates, this.file.zone.soa)
      : withUpdates(file, found.state);
    const hash = hashOf(file.zone, this.runtime.crypto);
    const discard = 'to drop the updates, run "dnslab sync --discard"';
    if (found.isBehind && found !== this.found && !isEmpty(updates))
      problems.warn(
        { path: this.path, line: 0 },
        "journal-restored",
        `the journal is missing or out of date, so it is written again with every update; ${discard}`,
      );
    if (found.state && isEditedSince(found.state, hash) && !isEmpty(updates))
      problems.warn(
        { path: file.path, line: 0 },
        "edited-under-journal",
        `the file was edited, and the zone also has updates that are only in ${this.path}; both are served, and the edit wins where they disagree; "dnslab sync" writes the updates into the file`,
      );
    [this.file, this.hash, this.updates, this.found, this.stamps] = [file, hash, updates, found, stamps];
    return zone;
  }

  /** The zone as it would be after one more update. */
  with(update: ZoneUpdate): Zone {
    return overlaid(writtenZone(this.file), combined([this.updates, update]), this.file.zone.soa).zone;
  }

  /** Returns once a version, and the update that made it, are on the disk. It throws the system's error where they are not. */
  record(serial: number, signed: boolean, update = NO_UPDATES): void {
    const { file, found } = this;
    const { files } = file.scope;
    const { state: before } = found;
    if (!this.isInUse && isEmpty(update)) return;
    const updates = isEmpty(update) ? this.updates : combined([this.updates, update]);
    const hasJournal = !isEmpty(updates) || files.stat(file.journal.path) !== undefined;
    const paths = hasJournal ? [file.journal.path, file.journal.copy] : [file.journal.copy];
    const isSameFile = before?.file === this.hash;
    const isInStep = isSameFile && paths.every((path) => found.current.includes(path));
    if (isInStep && before.serial === serial && before.signed === signed && isEmpty(update)) return;
    if (this.isReplaced) throw new Error("it has been replaced, and it or the zone's file has an error");

    const id = before?.id ?? toHex(randomBytes(this.runtime.random, 8));
    const entry = { number: (before?.number ?? 0) + 1, serial, file: this.hash, fileSoa: file.zone.soa, signed };
    const state: JournalState = { ...entry, ...updates, id };
    const appends = isInStep && this.appended < LIMITS.journalEntries;
    try {
      for (const path of found.unusable) if (files.stat(path)) files.move(path, asidePath(path));
      for (const path of paths)
        if (appends) files.append(path, toUtf8(journalLine({ ...entry, ...update })));
        else replaceFile(files, path, journalText(file, state));
      this.found = { state, current: paths, unusable: [], isBehind: false };
      [this.updates, this.appended] = [updates, appends ? this.appended + 1 : 0];
    } catch (error) {
      // The entry may have reached one of the files. A higher number makes sure that what was not acknowledged loses.
      const kept = before && { ...before, number: state.number + 1 };
      this.found = { state: kept, current: [], unusable: [], isBehind: false };
      throw error;
    } finally {
      this.cancelSync();
      this.stamps = this.stampsNow();
    }
  }

  private stampsNow(): string {
    const { scope, journal } = this.file;
    return stampOf(scope.files, [journal.path, journal.copy]);
  }

  /** A `sync` that has not yet put its files in place has missed what comes next. Without them, it starts again. */
  private cancelSync(): void {
    const { scope, journal, realPath } = this.file;
    for (const path of [realPath, journal.path, journal.copy].map(pendingPath))
      if (scope.files.stat(path)) scope.files.remove(path);
  }
}

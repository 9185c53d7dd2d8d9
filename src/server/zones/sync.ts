// Writes a zone's updates into its file, as `rndc sync` does. It works on the files alone, and the server may be running.
//
// There is no lock that a crash could leave behind. The new files are first written under other names, and a server
// removes those whenever it writes to the journal. So they take the old ones' places only if they have every update.

import { isEmpty, NO_UPDATES } from "../../authority/update";
import { type Bytes, toUtf8 } from "../../dns/bytes";
import { sameData } from "../../dns/difference";
import { nextSerial } from "../../dns/serial";
import { atOnce } from "../../dns/steps";
import type { Zone } from "../../dns/zone";
import { Problems, UserError } from "../../formats/problems";
import { withSerial } from "../../formats/zones/zone-builder";
import { writeDatabase, writeMasterFile } from "../../formats/zones/zone-writer";
import type { Crypto } from "../../runtime/crypto";
import { shownPath, stampOf } from "../../runtime/files";
import { errorCode, explain } from "../../runtime/system-error";
import {
  findJournal,
  hashOf,
  isEditedSince,
  type JournalState,
  journalText,
  pendingPath,
  UNKNOWN_FILE,
  withUpdates,
} from "./journal-files";
import { journalFiles, readZone, type ZoneFile } from "./zone-file";

export interface Synced {
  /** How many records the updates had added and deleted. A changed SOA counts as one of each. */
  readonly added: number;
  readonly deleted: number;
  /** Where the file as it was before is kept. */
  readonly backup: string | undefined;
}

const MOST_TRIES = 200;

/** Nothing for a zone that has no updates. With `discards`, they are dropped, and the zone's file is left alone. */
export function syncZone(given: ZoneFile, crypto: Crypto, discards: boolean): Synced | undefined {
  const { files } = given.scope;
  let backup: string | undefined;
  let done: Omit<Synced, "backup"> | undefined;
  for (let tries = 0; tries < MOST_TRIES; tries++) {
    const problems = new Problems();
    const stamps = (): string => stampOf(files, [given.journal.path, given.journal.copy]);
    const before = stamps();
    const found = findJournal(given, undefined, problems);
    const file = given.hasChanged() ? given.readAgain(problems) : given;
    if (!found || !file?.valid) throw new UserError(`${given.path} or its journal has errors`, problems.list);
    const { state } = found;
    const { zone, updates } = withUpdates(file, state);
    if (!state || isEmpty(state)) return done && { ...done, backup };
    const isEdited = isEditedSince(state, hashOf(file.zone, crypto));
    // An edit that no server has seen yet makes a new version, and so does the loss of the updates.
    let next: JournalState = { ...state, ...NO_UPDATES, file: UNKNOWN_FILE, fileSoa: file.zone.soa };
    const contents = new Map<string, Bytes>();
    if (!discards && !isEmpty(updates)) {
      const whole = withSerial(zone, isEdited ? nextSerial(state.serial, zone.serial) : state.serial);
      contents.set(file.realPath, textOf(file, whole));
      next = { ...next, file: isEdited ? UNKNOWN_FILE : hashOf(whole, crypto), fileSoa: whole.soa };
    }
    for (const path of journalFiles(file))
      if (!found.unusable.includes(path)) contents.set(path, journalText(file, next));
    try {
      if (contents.has(file.realPath)) backup ??= keepCopy(file);
      for (const [path, content] of contents) {
        files.remove(pendingPath(path));
        files.append(pendingPath(path), content);
      }
      if (stamps() !== before || file.hasChanged()) continue;
      const soa = Number(updates.soa !== undefined);
      for (const path of contents.keys()) {
        files.move(pendingPath(path), path);
        if (!isEmpty(updates)) done ??= { added: updates.added.length + soa, deleted: updates.deleted.length + soa };
      }
      return done && { ...done, backup };
    } catch (error) {
      if (errorCode(error) !== "ENOENT")
        throw new UserError(`cannot write beside ${file.path}: ${explain(error)}; no update is lost`);
    } finally {
      for (const path of contents.keys()) if (files.stat(pendingPath(path))) files.remove(pendingPath(path));
    }
  }
  throw new UserError(`${given.path} is updated faster than it can be written; no update is lost, so try again later`);
}

/** The zone in the notation that its file has. */
function textOf({ zone: old, path, scope, isShared }: ZoneFile, zone: Zone): Bytes {
  if (isShared)
    throw new UserError(`${path} is the file of several zones; first give ${zone.origin} a copy of its own`);
  const text = old.entries ? writeDatabase(zone) : writeMasterFile(zone, true);
  const reread = readZone({ path, text }, scope, { problems: new Problems(), origin: zone.origin });
  if (!reread || !atOnce(sameData(reread, zone)))
    throw new UserError(
      `the notation of ${path} cannot say all that the updates added; turn it into a master file with "dnslab convert"`,
    );
  return toUtf8(text);
}

/** Comments and directives are not in the new file, so the old one is kept. */
function keepCopy({ scope: { files }, realPath }: ZoneFile): string {
  let path = `${realPath}.bak`;
  for (let n = 2; files.stat(path); n++) path = `${realPath}.bak${n}`;
  files.append(path, files.read(realPath));
  return shownPath(files, path);
}

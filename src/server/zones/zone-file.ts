// The file of a primary: its zone, where its journal is, and whether it has been saved since it was read.

import type { Name } from "../../dns/name";
import { atOnce, STEP, type Steps } from "../../dns/steps";
import type { Zone } from "../../dns/zone";
import { zoneNotation } from "../../formats/file-kind";
import type { Place, Problems } from "../../formats/problems";
import { refuseTemplate } from "../../formats/template";
import { databaseSteps } from "../../formats/zones/database";
import { type MasterOptions, masterFileSteps } from "../../formats/zones/master-file";
import type { ZoneOptions } from "../../formats/zones/zone-builder";
import type { FileScope } from "../../runtime/file-scope";
import { fullPath, readText, stampOf, type TextFile, textSteps } from "../../runtime/files";
import { dirname } from "../../runtime/paths";

export interface ZoneFile {
  readonly scope: FileScope;
  /** As messages show it, and in full with every link followed. */
  readonly path: string;
  readonly realPath: string;
  readonly zone: Zone;
  /** False where the file has errors: `zone` is then only what could be read, and must not be served. */
  readonly valid: boolean;
  /** The server keeps the zone signed. */
  readonly hasKeys: boolean;
  /** Other zones of the server are read from the same file. */
  readonly isShared: boolean;
  /** Where its updates are kept, if it ever has any, and where the second copy of them is. */
  readonly journal: { readonly path: string; readonly copy: string };
  /** Whether it, or a file that it includes, has been saved since. */
  hasChanged(): boolean;
  readAgain(problems: Problems): ZoneFile | undefined;
}

export interface ReadZoneOptions extends Omit<ZoneOptions, "path"> {
  /** Where `$INCLUDE` paths are tried from, after the including file's own folder. */
  readonly folders?: readonly string[];
  /** For a zone of a named.conf, which is always a master file: finds what it includes, or reports that it cannot. */
  readonly locate?: ((written: string, place: Place, problems: Problems) => string | undefined) | undefined;
  /** Gets each file that is read. */
  readonly opened?: (file: TextFile) => void;
}

export function* zoneFileSteps(
  path: string,
  scope: FileScope,
  options: ReadZoneOptions & Pick<ZoneFile, "hasKeys" | "isShared"> & { readonly origin: Name },
  place?: Place,
): Steps<ZoneFile | undefined> {
  const { files } = scope;
  const { problems, origin, folders, locate, hasKeys, isShared } = options;
  const errors = problems.errors;
  const stamps = new Map<string, string | undefined>();
  const opened = (file: TextFile): void => {
    stamps.set(file.path, file.stamp);
    options.opened?.(file);
  };
  const source = yield* textSteps(files, path, problems, place);
  const zone = source && (yield* zoneSteps(source, scope, { ...options, opened }));
  if (!zone) return undefined;
  const full = fullPath(files, path);
  const hasJournal = (stem: string): boolean => Boolean(files.stat(`${stem}.journal`) ?? files.stat(`${stem}.state`));
  // Zones that share a file each have their name in that of their journal.
  const own = `${full}.${String(origin)
    .toLowerCase()
    .replace(/[^\w.-]/g, "_")
    .slice(0, -1)}`;
  const stem = hasJournal(own) || (isShared && !hasJournal(full)) ? own : full;
  return {
    scope,
    path: source.path,
    realPath: files.realPath(full) ?? full,
    zone,
    valid: problems.errors === errors,
    hasKeys,
    isShared,
    journal: { path: `${stem}.journal`, copy: `${stem}.state` },
    hasChanged: () => [...stamps].some(([each, stamp]) => stampOf(files, [each]) !== stamp),
    readAgain: (again) =>
      atOnce(zoneFileSteps(full, scope, { problems: again, origin, folders, locate, hasKeys, isShared })),
  };
}

/** The files that hold a zone's updates, as far as they exist. */
export const journalFiles = ({ scope, journal }: ZoneFile): string[] =>
  [journal.path, journal.copy].filter((path) => scope.files.stat(path));

/** Reads a zone file in whichever notation it is. */
export const readZone = (...args: Parameters<typeof zoneSteps>): Zone | undefined => atOnce(zoneSteps(...args));

function* zoneSteps(source: TextFile, scope: FileScope, options: ReadZoneOptions): Steps<Zone | undefined> {
  const { path, text } = source;
  // Just to put a large file's text together has taken a while.
  if (text.length > 100 * STEP) yield;
  options.opened?.(source);
  const { locate, problems, folders = [] } = options;
  if (!locate && zoneNotation(text) === "database") return yield* databaseSteps(text, { ...options, path });
  // A server with a named.conf goes on without the zone.
  if (locate && refuseTemplate(source, problems, "warning")) return undefined;
  const include: MasterOptions["include"] = (written, place) => {
    const found = locate
      ? locate(written, place, problems)
      : scope.find(written, place, problems, [dirname(fullPath(scope.files, path)), ...folders]);
    const file = found === undefined ? undefined : readText(scope.files, found, problems, place);
    if (file) options.opened?.(file);
    return file;
  };
  return yield* masterFileSteps(text, { ...options, path, include });
}

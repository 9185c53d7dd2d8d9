// Checks one file of any kind, and the files that it names.

import { Name } from "../dns/name";
import type { ResourceRecord } from "../dns/record";
import type { Zone } from "../dns/zone";
import { readKeyFolder, readKeyRecords } from "../dnssec/key-files";
import { Rules, warnOfList } from "../filter/rules";
import { readCoreNetwork } from "../formats/configs/core-network";
import { readRootList } from "../formats/configs/root-list";
import { type FileKind, fileKind } from "../formats/file-kind";
import { refuseWebPage } from "../formats/lists/web-page";
import type { Place, Problems } from "../formats/problems";
import { namesItsZone } from "../formats/zones/database";
import { readTopology } from "../lab/topology/topology";
import { FileScope } from "../runtime/file-scope";
import { type Files, fullPath, readText, shownPath, type TextFile } from "../runtime/files";
import { dirname } from "../runtime/paths";
import { loadSetup } from "../server/setup";
import { updatedZone } from "../server/zones/journal-files";
import { readZone } from "../server/zones/zone-file";
import { checkAlone } from "./alone";
import { checkHasStart } from "./configs";
import { checkSignedZone } from "./dnssec";
import { checkLab } from "./lab";
import { type CheckContext, usualContext } from "./trust-chain";

export interface CheckedFile {
  readonly path: string;
  readonly kind: FileKind | "unknown";
  /** A zone's records; for other kinds, the lines, addresses or servers that were read. */
  readonly records: number;
}

export function checkFile(
  files: Files,
  path: string,
  problems: Problems,
  origin?: Name,
  context = usualContext(),
): CheckedFile {
  const read = readText(files, path, problems);
  const file = read && !refuseWebPage(read, problems) ? read : undefined;
  const kind = file && fileKind(file.text);
  if (file && !kind) {
    const fault = /^\s*[^\s#;]/m.test(file.text)
      ? "it is not a config, a database, a master file, a root list, a block list or a topology"
      : "it is empty";
    problems.error(
      { path: file.path, line: 0 },
      "unknown-kind",
      `cannot tell what this file is: ${fault}; see docs/formats.md for each kind`,
    );
  }
  return {
    path: shownPath(files, path),
    kind: kind ?? "unknown",
    records: file && kind ? checkKind(files, file, kind, problems, origin, context) : 0,
  };
}

/** Gives the number of records, lines or servers that it read. */
function checkKind(
  files: Files,
  file: TextFile,
  kind: FileKind,
  problems: Problems,
  origin: Name | undefined,
  context: CheckContext,
): number {
  switch (kind) {
    case "database":
    case "master":
      return checkZone(files, file, kind, problems, origin, context);
    case "root-list":
      return readRootList(file.text, file.path, problems).servers.length;
    case "block-list": {
      const rules = new Rules();
      for (const _ of rules.read({ ...file, allows: false }));
      for (const { line, text, reason } of rules.summaries[0]?.examples ?? [])
        problems.warn({ path: file.path, line }, "skipped-rule", `"${text}" is skipped: ${reason}`);
      for (const summary of rules.summaries) warnOfList(summary, problems);
      return rules.summaries[0]?.taken ?? 0;
    }
    case "core-network":
      return readCoreNetwork(file.text).length;
    case "config":
      return checkConfig(files, file.path, problems, context);
    case "topology": {
      const topology = readTopology(files, file.path, problems);
      return topology ? checkLab(files, topology, problems, context).members.length : 0;
    }
  }
}

function checkZone(
  files: Files,
  file: TextFile,
  kind: FileKind,
  problems: Problems,
  given: Name | undefined,
  context: CheckContext,
): number {
  const guessed = kind === "database" && !given ? assumedOrigin(file, problems) : undefined;
  const [places, errors] = [new Map<ResourceRecord, Place>(), problems.errors];
  const zone = readZone(file, new FileScope(files), { problems, origin: given ?? guessed, places });
  // A line that could not be read would be missed a second time, by each record that points to it.
  if (zone && !guessed && problems.errors === errors)
    checkLoneZone({ zone, path: file.path }, places, problems, context);
  return zone?.size ?? 0;
}

function checkLoneZone(
  held: { zone: Zone; path: string },
  places: Map<ResourceRecord, Place>,
  problems: Problems,
  context: CheckContext,
): void {
  checkAlone(held, places, problems);
  checkSignedZone(
    held.zone,
    (record) => (record && places.get(record)) ?? { path: held.path, line: 0 },
    context,
    problems,
  );
}

/** A config may give a database its name, so one that has none is not wrong. Every name is inside the root. */
function assumedOrigin({ path, text }: TextFile, problems: Problems): Name | undefined {
  if (namesItsZone(text)) return undefined;
  problems.warn(
    { path, line: 0 },
    "no-origin",
    'the database does not say which zone it is, so it is checked as the root; add "@ DEFAULT your.zone.", or give --origin',
  );
  return Name.root;
}

function checkConfig(files: Files, path: string, problems: Problems, context: CheckContext): number {
  const places = new Map<ResourceRecord, Place>();
  const setup = loadSetup(path, new FileScope(files, assumedRoot(files, path), false), problems, places);
  if (setup) checkHasStart(setup, problems);
  for (const held of setup?.zones.values() ?? []) {
    const folder = setup?.keyFolders?.get(held.zone.origin.key);
    if (folder) readKeyFolder(context.crypto, folder, held.zone.origin, problems);
    // A zone with keys is signed anew as it is loaded, so the signatures in its file do not count.
    const zone = updatedZone(held, problems);
    if (held.valid) (folder ? checkAlone : checkLoneZone)({ ...held, zone }, places, problems, context);
  }
  for (const anchors of setup?.anchors ?? []) readKeyRecords(anchors, problems);
  return Object.values(setup?.config ?? {}).flat().length;
}

/** A config on its own has no lab, so the folder above its own stands in for the root, unless that is everyone's, as /tmp is. */
function assumedRoot(files: Files, config: string): string {
  const folder = dirname(fullPath(files, config));
  const above = dirname(folder);
  const isShared = above === "/" || files.stat(above)?.isPublic;
  return isShared ? folder : above;
}

// Reads all that a server is made from: its config, and the zones and root lists that the config names.

import type { Bytes } from "../dns/bytes";
import { atOnce, type Steps } from "../dns/steps";
import type { ListFile } from "../filter/rules";
import { type Config, isAuto, readConfig } from "../formats/configs/config";
import { type RootList, readRootList } from "../formats/configs/root-list";
import { readTsigKeys, type TsigKey } from "../formats/configs/tsig-key";
import { refuseWebPage } from "../formats/lists/web-page";
import type { Place, Problems } from "../formats/problems";
import type { ZoneOptions } from "../formats/zones/zone-builder";
import type { FileScope } from "../runtime/file-scope";
import { fullPath, readText, type TextFile } from "../runtime/files";
import { dirname, join } from "../runtime/paths";
import { type ZoneFile, zoneFileSteps } from "./zones/zone-file";

export interface Setup {
  readonly path: string;
  readonly config: Config;
  /** False where the config has errors, or a list that it names. */
  readonly valid: boolean;
  /** The DB lines' zones, by `Name.key`. */
  readonly zones: ReadonlyMap<Bytes, ZoneFile>;
  readonly roots: RootList;
  /** Its block and allow lists, not yet parsed. */
  readonly lists: readonly ListFile[];
  /** Its files of trust anchors, not yet parsed, and the folder of each KY line that names one. */
  readonly anchors?: readonly TextFile[];
  readonly keyFolders?: ReadonlyMap<Bytes, KeyFolder>;
  /** The keys of its TK and UP lines, by the zone's `Name.key`. */
  readonly transferKeys?: ReadonlyMap<Bytes, readonly TsigKey[]>;
  readonly updateKeys?: ReadonlyMap<Bytes, readonly TsigKey[]>;
  /** The full path of every list and zone file that was opened, included ones too. */
  readonly dataFiles: readonly string[];
}

export interface KeyFolder {
  readonly scope: FileScope;
  readonly path: string;
  /** The line that names it. */
  readonly place: Place;
}

export const loadSetup = (...args: Parameters<typeof setupSteps>): Setup | undefined => atOnce(setupSteps(...args));

export function* setupSteps(
  configPath: string,
  scope: FileScope,
  problems: Problems,
  places?: ZoneOptions["places"],
): Steps<Setup | undefined> {
  const before = problems.errors;
  const file = readText(scope.files, configPath, problems);
  if (!file) return undefined;
  const config = readConfig(file.text, file.path, problems);
  const dataFiles: string[] = [];
  const rootLists = config.ST.flatMap((line) => {
    const list = scope.open(line.file, line.place, problems);
    if (list) dataFiles.push(fullPath(scope.files, list.path));
    return list ? [readRootList(list.text, list.path, problems)] : [];
  });
  const roots = { servers: rootLists.flatMap((list) => list.servers), hints: rootLists.some((list) => list.hints) };
  const lists: ListFile[] = [];
  for (const line of [...config.BL, ...config.AL]) {
    const list = yield* scope.openSteps(line.file, line.place, problems);
    if (list && !refuseWebPage(list, problems)) lists.push({ ...list, allows: config.AL.includes(line) });
  }
  const anchors = config.TA.flatMap((line) =>
    isAuto(line) ? [] : (scope.open(line.file, line.place, problems) ?? []),
  );
  const keyFolders = new Map<Bytes, KeyFolder>();
  for (const line of config.KY) {
    const path = isAuto(line) ? undefined : scope.findFolder(line.file, line.place, problems);
    if (path) keyFolders.set(line.domain.key, { scope, path, place: line.place });
  }
  const keyFiles: TextFile[] = [];
  const [transferKeys, updateKeys] = [config.TK, config.UP].map((lines) => {
    const keys = new Map<Bytes, TsigKey[]>();
    for (const line of lines) {
      const source = scope.open(line.file, line.place, problems);
      if (source) keyFiles.push(source);
      keys.set(line.domain.key, [
        ...(keys.get(line.domain.key) ?? []),
        ...(source ? readTsigKeys(source.text, source.path, problems) : []),
      ]);
    }
    return keys;
  });
  const valid = problems.errors === before;

  const zones = new Map<Bytes, ZoneFile>();
  dataFiles.push(...lists.map(({ path }) => fullPath(scope.files, path)));
  for (const { path } of [...anchors, ...keyFiles]) dataFiles.push(fullPath(scope.files, path));
  for (const { path } of keyFolders.values()) {
    const keys = scope.files.list(path).filter(({ name }) => /^K.*\.(key|private)$/.test(name));
    dataFiles.push(...keys.map(({ name }) => join(path, name)).filter((key) => scope.allows(key)));
  }
  const found = config.DB.map((line) => ({ ...line, path: scope.find(line.file, line.place, problems) }));
  const uses = new Map<string | undefined, number>();
  for (const { path } of found) uses.set(path, (uses.get(path) ?? 0) + 1);
  const signed = new Set(config.KY.map(({ domain }) => domain.key));
  for (const { domain, path, place } of found) {
    if (path === undefined) continue;
    const options = {
      problems,
      origin: domain,
      places,
      folders: [dirname(fullPath(scope.files, configPath))],
      opened: (source: TextFile) => void dataFiles.push(fullPath(scope.files, source.path)),
      hasKeys: signed.has(domain.key),
      isShared: uses.get(path) !== 1,
    };
    const zone = yield* zoneFileSteps(path, scope, options, place);
    if (zone) zones.set(domain.key, zone);
  }
  return {
    path: file.path,
    config,
    valid,
    zones,
    roots,
    lists,
    anchors,
    keyFolders,
    transferKeys,
    updateKeys,
    dataFiles,
  };
}

// Reads all that a server is made from: its config, and the zones, keys and lists that the config names.

import type { Bytes } from "../dns/bytes";
import { atOnce, type Steps } from "../dns/steps";
import type { ListFile } from "../filter/rules";
import {
  type Config,
  type FileLine,
  isAuto,
  type Notation,
  type PrimaryConfig,
  type ViewConfig,
} from "../formats/configs/config";
import { readCourseConfig } from "../formats/configs/course-config";
import { courseModel } from "../formats/configs/course-model";
import { type RootList, readRootList } from "../formats/configs/root-list";
import { readTsigKeys } from "../formats/configs/tsig-key";
import { isNamedConf } from "../formats/file-kind";
import { refuseWebPage } from "../formats/lists/web-page";
import type { Place, Problems } from "../formats/problems";
import type { ZoneOptions } from "../formats/zones/zone-builder";
import { FileScope } from "../runtime/file-scope";
import { fullPath, readText, type TextFile, textSteps } from "../runtime/files";
import { dirname, join } from "../runtime/paths";
import { NamedFiles } from "./named-files";
import { namedConfig } from "./named-setup";
import { type ZoneFile, zoneFileSteps } from "./zones/zone-file";

/** Where a server's config is. */
export interface ConfigSource {
  readonly config: string;
  /** For a named.conf: which file or folder here stands for a path on the server's own machine. Null: there is none. */
  readonly files?: Readonly<Record<string, string | null>> | undefined;
}

export interface Setup {
  readonly path: string;
  readonly config: Config;
  /** False where the config has errors, or a list that it names. */
  readonly valid: boolean;
  readonly views: readonly ViewSetup[];
  /** The full path of each file of the config itself, and of every other file that was opened. */
  readonly configFiles: readonly string[];
  readonly dataFiles: readonly string[];
  /** The full paths at which a saved file should reload the server. */
  readonly watched: readonly string[];
  /** For a named.conf: how its paths were found. */
  readonly named?: NamedFiles | undefined;
}

export interface ViewSetup {
  readonly config: ViewConfig;
  readonly notation: Notation;
  /** Its primaries' zones, by `Name.key`. */
  readonly zones: ReadonlyMap<Bytes, ZoneFile>;
  readonly roots: RootList;
  /** Its block and allow lists, and its files of trust anchors, not yet parsed. */
  readonly lists: readonly ListFile[];
  readonly anchors: readonly TextFile[];
  /** The folder of each zone that is signed with keys of its own. */
  readonly keyFolders: ReadonlyMap<Bytes, KeyFolder>;
}

export interface KeyFolder {
  readonly scope: FileScope;
  readonly path: string;
  /** The line that names it. */
  readonly place: Place;
  /** It has none for the zone yet, and the server is to make one. */
  readonly needsKey: boolean;
}

export interface SetupOptions {
  /** Gets the line of each record. */
  readonly places?: ZoneOptions["places"];
  /** The server is to run, so what only BIND 9.18 refuses does not stop it. */
  readonly isToRun?: boolean;
  /** The config is checked with no lab, which might say where its files are. */
  readonly isAlone?: boolean;
}

export const loadSetup = (...args: Parameters<typeof setupSteps>): Setup | undefined => atOnce(setupSteps(...args));

export function* setupSteps(
  source: ConfigSource,
  given: FileScope,
  problems: Problems,
  { places, isToRun = false, isAlone = false }: SetupOptions = {},
): Steps<Setup | undefined> {
  const { files } = given;
  const before = problems.errors;
  const file = readText(files, source.config, problems);
  if (!file) return undefined;
  const isBind = source.files !== undefined || isNamedConf(file.text, file.path);
  const scope = isBind && given.root === undefined ? FileScope.around(files, source.config) : given;
  const named = isBind ? new NamedFiles(scope, source, isAlone) : undefined;
  const reader = new SetupReader(scope, fullPath(files, source.config), named, problems);
  const config = named
    ? namedConfig(named, problems, isToRun)
    : courseModel(readCourseConfig(file.text, file.path, problems), file.path, (line) => {
        const keys = atOnce(reader.open(line));
        return keys ? readTsigKeys(keys.text, keys.path, problems) : [];
      });
  const parts: Omit<ViewSetup, "zones">[] = [];
  for (const view of config.views) parts.push(yield* reader.viewParts(view, config.notation));
  const valid = problems.errors === before && !named?.hasTemplate;

  const views: ViewSetup[] = [];
  for (const part of parts) views.push({ ...part, zones: yield* reader.zonesOf(part.config, places) });
  const [configFiles, dataFiles] = [named?.parts ?? [fullPath(files, source.config)], [...reader.opened]];
  const watched = named ? [...configFiles, ...dataFiles, ...named.awaited(dataFiles)] : dataFiles;
  return { path: file.path, config, valid, views, configFiles, dataFiles, watched, named };
}

/** The zones of all of a server's views. */
export const zoneFilesOf = (setup: Setup | undefined): ZoneFile[] =>
  setup?.views.flatMap(({ zones }) => [...zones.values()]) ?? [];

/** A view's zones, but for those that come with BIND and those that only hold a policy's rules. */
export function authoredZones({ config: view, zones }: ViewSetup): { config: PrimaryConfig; file: ZoneFile }[] {
  return view.primaries.flatMap((config) => {
    const file = zones.get(config.domain.key);
    const isPolicy = view.policies.some(({ domain }) => domain.equals(config.domain));
    return file && !config.isStock && !isPolicy ? { config, file } : [];
  });
}

class SetupReader {
  readonly opened = new Set<string>();
  private readonly listed = new Set<string>();

  constructor(
    private readonly scope: FileScope,
    private readonly config: string,
    private readonly named: NamedFiles | undefined,
    private readonly problems: Problems,
  ) {}

  *open(line: FileLine): Steps<TextFile | undefined> {
    const path = this.find(line);
    if (path !== undefined) this.opened.add(path);
    return path === undefined ? undefined : yield* textSteps(this.scope.files, path, this.problems, line.place);
  }

  *viewParts(config: ViewConfig, notation: Notation): Steps<Omit<ViewSetup, "zones">> {
    const { problems } = this;
    const rootLists: RootList[] = [];
    for (const line of config.rootLists) {
      const list = yield* this.open(line);
      if (list) rootLists.push(readRootList(list.text, list.path, problems));
    }
    const roots = { servers: rootLists.flatMap((list) => list.servers), hints: rootLists.some((list) => list.hints) };
    const lists: ListFile[] = [];
    for (const line of config.lists) {
      const list = yield* this.open(line);
      if (list && !refuseWebPage(list, problems)) lists.push({ ...list, allows: line.allows });
    }
    const anchors = config.anchorFiles.flatMap((line) => (isAuto(line) ? [] : (atOnce(this.open(line)) ?? [])));
    return { config, notation, roots, lists, anchors, keyFolders: this.keyFolders(config) };
  }

  *zonesOf({ primaries }: ViewConfig, places: SetupOptions["places"]): Steps<Map<Bytes, ZoneFile>> {
    const { scope, named, problems } = this;
    const found = primaries.map((zone) => ({ zone, path: this.find(zone) }));
    const uses = new Map<string | undefined, number>();
    for (const { path } of found) uses.set(path, (uses.get(path) ?? 0) + 1);
    const zones = new Map<Bytes, ZoneFile>();
    for (const { zone, path } of found) {
      if (path === undefined) continue;
      const options = {
        problems,
        origin: zone.domain,
        places,
        folders: [dirname(this.config)],
        locate: named?.find.bind(named),
        opened: (source: TextFile) => void this.opened.add(fullPath(scope.files, source.path)),
        hasKeys: zone.signing !== undefined,
        isShared: uses.get(path) !== 1,
      };
      const file = yield* zoneFileSteps(path, scope, options, zone.place);
      if (file) zones.set(zone.domain.key, file);
    }
    return zones;
  }

  private find({ file, place }: FileLine): string | undefined {
    return (this.named ?? this.scope).find(file, place, this.problems);
  }

  private keyFolders({ primaries }: ViewConfig): Map<Bytes, KeyFolder> {
    const { scope } = this;
    const folders = new Map<Bytes, KeyFolder>();
    for (const { domain, signing } of primaries) {
      const path =
        signing && !isAuto(signing) ? scope.findFolder(signing.file, signing.place, this.problems) : undefined;
      if (!signing || !path) continue;
      folders.set(domain.key, { scope, path, place: signing.place, needsKey: signing.makesKeys === true });
      if (this.listed.size === this.listed.add(path).size) continue;
      for (const { name } of scope.files.list(path))
        if (/^K.*\.(key|private)$/.test(name) && scope.allows(join(path, name))) this.opened.add(join(path, name));
    }
    return folders;
  }
}

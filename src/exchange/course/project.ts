// A course project's configs, each with the files that its paths must have meant.

import type { Bytes } from "../../dns/bytes";
import { addTo, bestFirst } from "../../dns/groups";
import type { Name } from "../../dns/name";
import { isKeyFileOf } from "../../dnssec/key-names";
import { type FileLine, isAuto } from "../../formats/configs/config";
import {
  type CourseConfig,
  type DomainFileLine,
  holdsNoZone,
  isEndpoint,
  readCourseConfig,
} from "../../formats/configs/course-config";
import { type RootServer, readRootList } from "../../formats/configs/root-list";
import { Problems } from "../../formats/problems";
import { basename, dirname, join, nearness } from "../../runtime/paths";
import { type Opener, readSourceZone, type ZoneReading } from "../draft";
import type { Roles } from "../evidence";
import type { SourceFile, SourceFolder } from "../source-folder";

export interface Database extends ZoneReading {
  readonly line: DomainFileLine;
  /** The DB line's domain, unless the file is plainly another zone's. */
  readonly origin: Name;
  readonly file: SourceFile | undefined;
}

export interface ProjectConfig extends Roles {
  /** For a database that no config names, that database. */
  readonly file: SourceFile;
  readonly isMadeUp: boolean;
  readonly config: CourseConfig;
  readonly problems: Problems;
  readonly databases: readonly Database[];
  /** The files of its ST, BL, AL, TK, UP and TA lines. */
  readonly lists: ReadonlyMap<FileLine, SourceFile | undefined>;
  readonly roots: readonly RootServer[];
}

/** The address of a line such as `root ST 10.0.0.1`, which should have named a file. */
export function rootInLine(line: string): string | undefined {
  const word = /^\s*[^\s#]+\s+ST\s+([^\s#]+)/i.exec(line)?.[1];
  return word !== undefined && isEndpoint(word) ? word : undefined;
}

export class Project {
  readonly configs: ProjectConfig[];
  readonly open: Opener = (written, from) => this.folder.namesakes(written, from)[0];
  private readonly readings = new Map<string, ZoneReading>();
  /** Zone files by the name that they give themselves. */
  private readonly byOrigin = new Map<Bytes, SourceFile[]>();
  private readonly rootLists: SourceFile[];
  private readonly nameless: SourceFile[] = [];

  constructor(readonly folder: SourceFolder) {
    this.rootLists = folder.ofKind("root-list");
    for (const file of folder.ofKind("database", "master")) {
      const origin = this.read(file).zone?.origin;
      if (origin) addTo(this.byOrigin, origin.key, file);
      else this.nameless.push(file);
    }
    const read = folder.ofKind("config").map((file) => this.readConfig(file, file.text));
    const rightlyNamed = new Set(
      read.flatMap(({ databases }) =>
        databases.flatMap(({ file, zone, origin }) => (zone?.origin.equals(origin) ? [file] : [])),
      ),
    );
    const configs = read.map((config) => this.underOwnNames(config, rightlyNamed));
    const served = new Set(
      configs.flatMap(({ databases }) => databases.flatMap(({ origin, file }) => [origin.key, file])),
    );
    const orphans = [...this.byOrigin].flatMap(([key, files]) =>
      served.has(key) ? [] : files.filter((file) => !served.has(file)),
    );
    this.configs = [
      ...configs,
      ...orphans.map((file) => this.readConfig(file, `${this.read(file).zone?.origin} DB "${basename(file.path)}"`)),
    ];
  }

  rootsIn(file: SourceFile): readonly RootServer[] {
    return readRootList(file.text, file.path, new Problems()).servers;
  }

  /** The zone's key files, from the folder that a KY line must have meant. */
  keysFor({ file: written, domain, place }: DomainFileLine): SourceFile[] {
    const keys = this.folder.all.filter(({ path }) => isKeyFileOf(domain, basename(path)));
    const [first] = keys.flatMap(
      ({ path }) => this.folder.at(join(dirname(place.path), written, basename(path))) ?? [],
    );
    const best = first ?? bestFirst(keys, ({ path }) => nearness(path, place.path))[0];
    return keys.filter(({ path }) => best && dirname(path) === dirname(best.path));
  }

  private read(file: SourceFile, origin?: Name): ZoneReading {
    const key = `${origin?.key} ${file.path}`;
    const reading = this.readings.get(key) ?? readSourceZone(file, origin, this.open);
    this.readings.set(key, reading);
    return reading;
  }

  private readConfig(file: SourceFile, text: string): ProjectConfig {
    const problems = new Problems();
    const config = readCourseConfig(text, file.path, problems);
    const databases = config.DB.map((line): Database => {
      const found = this.databaseFor(line);
      const reading = found ? this.read(found, line.domain) : { zone: undefined, problems: new Problems() };
      return { line, origin: line.domain, file: found, ...reading };
    });
    const lists = new Map<FileLine, SourceFile | undefined>([
      ...config.ST.map((line) => [line, this.rootListFor(line)] as const),
      ...[...config.BL, ...config.AL, ...config.TK, ...config.UP, ...config.TA.filter((line) => !isAuto(line))].map(
        (line) => [line, this.open(line.file, file.path)] as const,
      ),
    ]);
    const inline = text.split("\n").map((line) => rootInLine(line) ?? "");
    const roots = [...config.ST.flatMap((line) => lists.get(line) ?? []), { ...file, text: inline.join("\n") }].flatMap(
      (list) => this.rootsIn(list),
    );
    return {
      file,
      isMadeUp: file.kind !== "config",
      config,
      problems,
      databases,
      lists,
      roots,
      primaryOf: config.DB.map(({ domain }) => domain),
      primaries: config.SP,
      secondaries: config.SS,
      // On other servers a DD line's address is ignored, and is mostly 127.0.0.1.
      shortcuts: holdsNoZone(config) ? config.DD : [],
    };
  }

  /** A file of that name, if it is this zone's; else a file that is this zone's, whatever its name. */
  private databaseFor({ file: written, domain, place }: DomainFileLine): SourceFile | undefined {
    const namesakes = this.folder.namesakes(written, place.path).filter(({ kind }) => kind !== "config");
    const nearest = (files: readonly SourceFile[]): SourceFile | undefined =>
      bestFirst(files, ({ path }) => nearness(path, place.path))[0];
    const isZones = (file: SourceFile): boolean => this.read(file).zone?.origin.equals(domain) ?? true;
    const mentions = ({ text }: SourceFile): boolean =>
      !domain.isRoot && text.toLowerCase().includes(String(domain).toLowerCase());
    return (
      namesakes.find(isZones) ??
      namesakes[0] ??
      nearest(this.byOrigin.get(domain.key) ?? []) ??
      nearest(this.nameless.filter((file) => mentions(file) && this.read(file, domain).problems.errors === 0))
    );
  }

  private rootListFor({ file: written, place }: FileLine): SourceFile | undefined {
    const namesakes = this.folder.namesakes(written, place.path);
    return (
      namesakes.find(({ kind }) => kind === "root-list") ??
      namesakes.find(({ kind }) => kind === undefined) ??
      bestFirst(this.rootLists, ({ path }) => nearness(path, place.path))[0]
    );
  }

  /** Configs get copied from one another, domain and all. A sound database that no other config serves knows its own name best. */
  private underOwnNames(config: ProjectConfig, rightlyNamed: ReadonlySet<SourceFile | undefined>): ProjectConfig {
    const databases = config.databases.map((database) => {
      const own = database.file && !rightlyNamed.has(database.file) ? this.read(database.file) : undefined;
      return own?.zone && own.problems.errors === 0 && database.problems.errors > 0
        ? { ...database, ...own, origin: own.zone.origin }
        : database;
    });
    const secondaries = config.secondaries.map((line) => ({
      ...line,
      domain: databases.find((database) => database.line.domain.equals(line.domain))?.origin ?? line.domain,
    }));
    return { ...config, databases, secondaries, primaryOf: databases.map(({ origin }) => origin) };
  }
}

// A lab that is being put together from someone else's files, with the reason for each choice.

import type { Address } from "../dns/address";
import { type Bytes, toUtf8 } from "../dns/bytes";
import type { Protocol } from "../dns/message";
import type { Name } from "../dns/name";
import type { Zone } from "../dns/zone";
import { zoneNotation } from "../formats/file-kind";
import { type Place, type Problem, Problems } from "../formats/problems";
import { readDatabase } from "../formats/zones/database";
import { readMasterFile } from "../formats/zones/master-file";
import { basename, dirname } from "../runtime/paths";
import type { ConfigSource } from "../server/setup";
import type { SourceFile } from "./source-folder";

export interface ConfigLine {
  readonly text: string;
  /** What it was made from, so that a finding can point at the user's own file. */
  readonly source?: Place | undefined;
}

export interface DraftServer {
  readonly name: string;
  readonly address: Address;
  /** The file that it was made from. One that was added has none. */
  readonly source: string | undefined;
  /** Why it is at this address. */
  readonly reason: string;
  readonly zones: readonly Name[];
  /** Its config in the course's notation; or else its named.conf, with paths from the top of the folder. */
  readonly lines: ConfigLine[];
  readonly named?: ConfigSource & {
    readonly aliases: readonly string[];
    readonly isPrimary: boolean;
    readonly takesUpdates: boolean;
  };
}

export interface Note {
  /** A choice that the files do not settle; files that are not used; or a setting with no counterpart here. */
  readonly kind: "guess" | "left-out" | "unsupported";
  readonly path: string;
  readonly line: number;
  readonly message: string;
}

/** Gives the file that a path in another file stands for. */
export type Opener = (written: string, from: string) => SourceFile | undefined;

export class Draft {
  readonly servers: DraftServer[] = [];
  readonly notes: Note[] = [];
  /** Mistakes that only the source shows, since the lab's own files no longer have them. */
  readonly problems = new Problems();
  readonly files = new Map<string, Bytes>();
  /** Those of `files` that `add` made. */
  readonly added = new Set<string>();
  /** Each copied file's path in the source, by its path in the lab. */
  readonly sources = new Map<string, string>();
  /** The zones whose names make good first questions. */
  readonly zones = new Map<Bytes, Zone>();
  /** The resolvers that the source's own clients ask. */
  readonly preferred: string[] = [];
  private readonly copies = new Map<string, string>();
  private readonly taken = new Set<string>();
  private readonly noted = new Set<string>();

  /** With `isInPlace`, its configs name the source's files where they are, and not copies. */
  constructor(
    public protocol: Protocol,
    private readonly isInPlace = false,
  ) {}

  note(kind: Note["kind"], where: Place | string, message: string): void {
    const note = { kind, ...(typeof where === "string" ? { path: where, line: 0 } : where), message };
    if (this.noted.size < this.noted.add(JSON.stringify(note)).size) this.notes.push(note);
  }

  /** Keeps the errors among these. */
  report(problems: readonly Problem[]): void {
    for (const problem of problems)
      if (problem.severity === "error") this.problems.error(problem, problem.code, problem.message);
  }

  /** A name that a topology takes, and that no other server has. */
  serverName(wanted: string): string {
    const plain = wanted.replace(/[^\p{L}\p{N}_.-]+/gu, "-").replace(/^[.-]+|[.-]+$/g, "");
    return this.unique("", [...plain].slice(0, 56).join("") || "server");
  }

  /** Adds a file of the lab's own, and gives its path from a config. */
  add(name: string, content: Bytes): string {
    const path = this.unique(
      "zones/",
      name
        .replace(/[^\w.-]+/g, "-")
        .replace(/^\.+/, "")
        .slice(-100) || "root",
    );
    this.files.set(path, content);
    this.added.add(path);
    return `../${path}`;
  }

  /** Takes a file unchanged, at the path that it has in the source. */
  keep({ path, bytes }: SourceFile): string {
    this.files.set(path, bytes);
    this.sources.set(path, path);
    this.taken.add(path.toLowerCase());
    return `../${path}`;
  }

  /** Copies a file byte for byte, and gives its path from a config. Only the paths in `$INCLUDE` lines are changed. */
  copy(file: SourceFile, open?: Opener): string {
    const known = this.copies.get(file.path);
    if (known) return known;
    const path = this.isInPlace ? this.keep(file) : this.add(basename(file.path), file.bytes);
    this.copies.set(file.path, path);
    this.sources.set(path.slice(3), file.path);
    const moved = file.text.replace(/^(\$INCLUDE[ \t]+)("[^"\n]*"|[^\s;]+)/gim, (whole, head: string, word: string) => {
      const included = open?.(word.replace(/^"(.*)"$/, "$1"), file.path);
      return included ? head + basename(this.copy(included, open)) : whole;
    });
    if (moved !== file.text && !this.isInPlace) this.files.set(path.slice(3), toUtf8(moved));
    // A zone's updates are only in the journal beside it, and in the second copy of that.
    for (const ending of [".journal", ".state"]) {
      const journal = open?.(basename(file.path) + ending, file.path);
      if (journal?.path !== file.path + ending) continue;
      if (this.isInPlace) this.keep(journal);
      else this.files.set(path.slice(3) + ending, journal.bytes);
    }
    return path;
  }

  /** Copies a KY line's files, whose names must stay as they are, and gives their folder's path from a config. */
  copyKeys(keys: readonly SourceFile[]): string {
    const home = `${dirname(keys[0]?.path ?? "")}/`;
    const folder = this.copies.get(home) ?? (this.isInPlace ? home.slice(0, -1) : this.unique("", "keys"));
    this.copies.set(home, folder);
    for (const { path, bytes } of keys) {
      this.files.set(`${folder}/${basename(path)}`, bytes);
      this.sources.set(`${folder}/${basename(path)}`, path);
    }
    return `../${folder}`;
  }

  private unique(folder: string, name: string): string {
    let path = folder + name;
    for (let n = 2; this.taken.has(path.toLowerCase()); n++) path = `${folder}${name}-${n}`;
    this.taken.add(path.toLowerCase());
    return path;
  }
}

export interface ZoneReading {
  /** As much as could be read. */
  readonly zone: Zone | undefined;
  readonly problems: Problems;
}

export function readSourceZone({ text, path }: SourceFile, origin: Name | undefined, open: Opener): ZoneReading {
  const problems = new Problems();
  const include = (written: string, place: Place): SourceFile | undefined => {
    const file = open(written, place.path);
    if (!file) problems.error(place, "missing-file", `cannot find ${written}; put it beside this file`);
    return file;
  };
  const read = zoneNotation(text) === "database" ? readDatabase : readMasterFile;
  return { zone: read(text, { path, problems, origin, include }), problems };
}

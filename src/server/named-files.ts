// Finds the files that a named.conf names. Its paths are those of the server that it was written for, as in
// /etc/bind/db.example, while its files are wherever the student keeps them.

import { bestFirst } from "../dns/groups";
import type { FileLine } from "../formats/configs/config";
import { didYouMean, type Place, Problems } from "../formats/problems";
import type { FileScope } from "../runtime/file-scope";
import { fullPath, readText, shownPath } from "../runtime/files";
import { basename, dirname, isInside, join, likeness, resolve } from "../runtime/paths";

/** The parts that Debian's named.conf includes, in its order. */
export const DEBIAN_PARTS = ["named.conf.options", "named.conf.local", "named.conf.default-zones"];
/** This machine may have a BIND of its own, whose files are not the student's. */
const SYSTEM_FOLDERS = /^\/(etc\/(bind|named)|var\/(cache\/bind|lib\/bind|named)|usr\/share\/dns)/;
const CONFIG_NAME = /named.*\.conf/;
/** Looking for a similar name costs time in step with the folder's size. */
const MOST_SUGGESTIONS = 20;

export class NamedFiles {
  /** The full path of each file of the config that has been read. */
  readonly parts: string[] = [];
  /** The entries of `files` that were needed, and the files that come with BIND and are not here. */
  readonly used = new Map<string, string>();
  readonly skipped: FileLine[] = [];
  /** The value of the `directory` option, once it is known. */
  directory: string | undefined;
  /** A part of the config is a template, so not all that it says is known. */
  hasTemplate = false;
  readonly config: string;
  private readonly home: string;
  private readonly placed: ReadonlyMap<string, string | null>;
  private readonly missing = new Set<string>();
  private readonly listings = new Map<string, string[]>();

  constructor(
    readonly scope: FileScope,
    source: { readonly config: string; readonly files?: Readonly<Record<string, string | null>> | undefined },
    private readonly isAlone = false,
  ) {
    this.config = fullPath(scope.files, source.config);
    this.home = dirname(this.config);
    this.placed = new Map(Object.entries(source.files ?? {}).map(([path, here]) => [join("/", path), here]));
  }

  /** What to read first: the config itself or, where that is one of Debian's parts, all the parts that are there. */
  starts(): string[] {
    const { config, placed } = this;
    const placedAs = DEBIAN_PARTS.find((each) => placed.get(`/etc/bind/${each}`) === config);
    const isWhole = ["/etc/bind/named.conf", "/etc/named.conf"].some((path) => placed.get(path) === config);
    const part = placedAs ?? (isWhole ? undefined : partIn(basename(config)));
    if (!part) return [config];
    const textOf = (path: string): string =>
      readText(this.scope.files, path, new Problems())?.text.replace(/(#|\/\/).*|\/\*[\s\S]*?(\*\/|$)/g, "") ?? "";
    const includes = (text: string, path: string): boolean =>
      [...text.matchAll(/\binclude\s*"([^"\n]*)"/g)].some(([, written = ""]) => basename(written) === basename(path));
    const whole = join(this.home, "named.conf");
    if (!placedAs && this.scope.allows(whole) && includes(textOf(whole), config)) return [whole];
    const found = DEBIAN_PARTS.flatMap((each) => (each === part ? config : (this.companion(each, part) ?? [])));
    const texts = found.map(textOf);
    const own = texts[found.indexOf(config)] ?? "";
    return found.filter((path, i) => {
      if (texts.some((text) => includes(text, path))) return false;
      const isSecondOptions = [own, texts[i] ?? ""].every((text) => /^\s*options\s*\{/m.test(text));
      // Whoever writes views has taken this part out of named.conf, or BIND would not start.
      const isOutsideViews = path.includes("default-zones") && texts.some((text) => /^\s*view\s/m.test(text));
      return path === config || !(isSecondOptions || isOutsideViews);
    });
  }

  private companion(part: string, ownPart: string): string | undefined {
    if (this.placed.has(`/etc/bind/${part}`)) return this.placedAt(`/etc/bind/${part}`);
    const candidates = [basename(this.config).replace(ownPart, part), part].map((name) => join(this.home, name));
    // Several servers may share the options that lie above their folders.
    for (let at = this.home; part === DEBIAN_PARTS[0] && at !== this.scope.root && at !== "/"; at = dirname(at))
      candidates.push(join(dirname(at), part));
    return candidates.find((path) => this.scope.allows(path));
  }

  /** The file here that the topology puts at a path of the server's machine, by itself or with its folder. */
  placedAt(path: string, kind: "file" | "folder" = "file"): string | undefined {
    for (let above = path; this.placed.size > 0; above = dirname(above)) {
      const here = this.placed.get(above);
      const found = here && join(here, path.slice(above.length));
      if (found && this.scope.allows(found, kind)) {
        this.used.set(path, found);
        return found;
      }
      if (above === "/") break;
    }
    return undefined;
  }

  /** Nothing, and no error, where there is no such file. A part of a config is never taken from this machine's own BIND. */
  locate(written: string, kind: "data" | "part" | "folder" = "data"): string | undefined {
    const { scope, home } = this;
    const wanted = written.replaceAll("\\", "/");
    const sort = kind === "folder" ? "folder" : "file";
    const exists = (path: string): boolean => scope.allows(path, sort);
    const exact = resolve(resolve(home, this.directory ?? "."), wanted);
    const placed = this.placedAt(exact, sort) ?? this.placedAt(resolve("/etc/bind", wanted), sort);
    if (placed || this.placed.get(exact) === null) return placed;
    if (!this.isSystems(exact) && exists(exact)) return exact;
    const steps = join("/", wanted).split("/").slice(1);
    const near = [resolve(home, wanted), ...steps.map((_, i) => join(home, ...steps.slice(i)))];
    const found =
      near.find((path) => path !== exact && exists(path)) ?? (sort === "file" ? this.namesake(wanted) : undefined);
    return found ?? (kind === "data" && exists(exact) ? exact : undefined);
  }

  /** Of a path on another machine, it is not known that nothing is there. */
  isElsewhere(written: string): boolean {
    const { directory } = this;
    if (!written.startsWith("/") && !directory?.startsWith("/")) return false;
    const folder = dirname(resolve(resolve(this.home, directory ?? "."), written));
    return this.isSystems(folder) || folder === "/etc" || !this.scope.allows(folder, "folder");
  }

  private isSystems(path: string): boolean {
    return SYSTEM_FOLDERS.test(path) && !SYSTEM_FOLDERS.test(this.config) && !isInside(path, this.home);
  }

  /** The same as `locate`, with an error where there is none. */
  find(written: string, place: Place, problems: Problems): string | undefined {
    // A signed copy is made on the server, and seldom kept with the rest.
    const found = this.locate(written) ?? (written.endsWith(".signed") ? this.locate(written.slice(0, -7)) : undefined);
    if (found) return found;
    const fault = this.notFound(written);
    if (this.isAlone && this.isElsewhere(written))
      problems.warn(place, "missing-file", fault.replace(";", " here, so it is not checked;"));
    else problems.error(place, "missing-file", fault);
    return undefined;
  }

  notFound(written: string): string {
    const name = basename(written);
    this.missing.add(name);
    const link = [join(this.home, name), join(this.home, written)].find(
      (path) => this.scope.files.stat(path)?.kind === "file",
    );
    if (link) return `${shownPath(this.scope.files, link)} leads out of the lab's folder; copy the file into it`;
    const folder = shownPath(this.scope.files, this.home);
    const known = (): string[] => [...this.namesIn(this.home), ...(this.scope.sealed ? this.scope.names : [])];
    const nearby = this.missing.size > MOST_SUGGESTIONS ? [] : known().filter((other) => other !== name);
    return `cannot find ${written}; ${didYouMean(name, nearby, `put a file called ${name} into ${folder === "." ? "this folder" : folder}`)}`;
  }

  /** The files that a pattern such as `zones/*.conf` names. */
  matching(pattern: string): string[] {
    const folder = this.locate(dirname(pattern), "folder") ?? this.home;
    const [head = "", ...rest] = basename(pattern).split("*");
    const fits = (name: string): boolean =>
      name.startsWith(head) && name.slice(head.length).endsWith(rest.at(-1) ?? "");
    const paths = this.namesIn(folder)
      .filter(fits)
      .map((name) => join(folder, name));
    return paths.filter((path) => this.scope.allows(path) && !this.parts.includes(path));
  }

  /** Where a file that is missing would be found, if it were saved beside one of these. */
  awaited(known: readonly string[]): string[] {
    const folders = [...new Set([...this.parts, ...known].map(dirname))].slice(0, MOST_SUGGESTIONS);
    const parts = partIn(basename(this.config)) ? DEBIAN_PARTS.map((part) => join(this.home, part)) : [];
    return [...parts, ...[...this.missing].flatMap((name) => folders.map((folder) => join(folder, name)))];
  }

  namesIn(folder: string): string[] {
    const names =
      this.listings.get(folder) ??
      this.scope.files
        .list(folder)
        .map(({ name }) => name)
        .sort();
    this.listings.set(folder, names);
    return names;
  }

  /** The likeliest file of that name. One in a folder that has a config of its own is another server's. */
  private namesake(written: string): string | undefined {
    const isForeign = (path: string): boolean => {
      for (let at = dirname(path); !isInside(path, this.home) && !isInside(this.home, at); at = dirname(at))
        if (this.namesIn(at).some((name) => CONFIG_NAME.test(name)) && !CONFIG_NAME.test(basename(written)))
          return true;
      return CONFIG_NAME.test(basename(written)) && !isInside(path, this.home) && !isInside(this.home, dirname(path));
    };
    const candidates = this.scope.named(basename(written)).filter((path) => !isForeign(path));
    return bestFirst(candidates, (path) => likeness(path, written, this.config))[0];
  }
}

export const partIn = (name: string): string | undefined => DEBIAN_PARTS.find((part) => name.includes(part));

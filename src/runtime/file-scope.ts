// Finds and reads the files that a config names.

import { type Dirent, existsSync, readdirSync, readFileSync, realpathSync, statSync } from "node:fs";
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import { LIMITS } from "../dns/limits";
import type { Place, Problems } from "../formats/problems";
import { decodeText } from "../formats/text-file";
import { explain } from "./sockets";

export interface TextFile {
  /** As messages show it. */
  readonly path: string;
  readonly text: string;
}

export function isInside(path: string, folder: string): boolean {
  const way = relative(folder, path);
  return way !== ".." && !way.startsWith(`..${sep}`) && !isAbsolute(way);
}

/** A path from the working folder where it is inside that, else in full. */
export const shownPath = (path: string): string =>
  isInside(resolve(path), process.cwd()) ? relative(".", path) || "." : resolve(path);

/** The deepest folder that holds all of these files. */
export function commonFolder(paths: readonly string[]): string {
  let folder = dirname(resolve(paths[0] ?? "."));
  while (!paths.every((path) => isInside(resolve(path), folder))) folder = dirname(folder);
  return folder;
}

/** Reads a text file, or reports at `place` why it cannot. */
export function readText(file: string, problems: Problems, place?: Place): TextFile | undefined {
  const path = shownPath(file);
  const fail = (code: string, why: string): undefined =>
    void problems.error(place ?? { path, line: 0 }, code, `cannot read ${place ? path : "the file"}: ${why}`);
  try {
    const stats = statSync(file);
    if (stats.size > LIMITS.fileBytes)
      return fail("too-large", `it has ${stats.size} bytes and the most is ${LIMITS.fileBytes}; split it`);
    if (!stats.isFile() && !stats.isDirectory())
      return fail("unreadable", "it is a device or a pipe; name a plain file");
    return { path, text: decodeText(readFileSync(file)) };
  } catch (error) {
    return fail("unreadable", `${explain(error)}; check the path`);
  }
}

function realFile(path: string): string | undefined {
  try {
    return statSync(path).isFile() ? realpathSync(path) : undefined;
  } catch {
    return undefined;
  }
}

const SKIPPED_FOLDERS = /^(\..*|node_modules|__MACOSX)$/;
const MOST_FOLDERS = 5000;

/** Where a server's files are looked for. */
export class FileScope {
  private index: Map<string, string[]> | undefined;

  /**
   * A sealed scope is a lab's: nothing outside `root` is read. An open one is a stand-alone server's, and uses `root`,
   * if it has one, only to search for a file that is not where its path says.
   */
  constructor(
    private readonly root?: string,
    private readonly sealed = root !== undefined,
  ) {}

  /** Opens a path that the file at `place` names. `folders` are further places to try it from. */
  open(written: string, place: Place, problems: Problems, folders: readonly string[] = []): TextFile | undefined {
    const path = this.find(written, place, problems, folders);
    return path === undefined ? undefined : readText(path, problems, place);
  }

  find(written: string, place: Place, problems: Problems, folders: readonly string[] = []): string | undefined {
    const wanted = written.replaceAll("\\", "/");
    const candidates = [dirname(resolve(place.path)), ...folders]
      .flatMap((folder) => this.andParents(folder))
      .map((folder) => resolve(folder, wanted));
    const found =
      candidates.find((path) => this.allows(path)) ?? candidates.map(inAnyCase).find((path) => this.allows(path));
    if (found) return found;
    const outside = this.sealed && candidates.every((path) => !isInside(path, this.root ?? "") || realFile(path));
    const fault = outside ? `${written} is outside the lab's folder` : `cannot find ${written}`;
    const namesakes = this.named(wanted.slice(wanted.lastIndexOf("/") + 1));
    const [only] = namesakes;
    if (only && namesakes.length === 1) {
      problems.warn(
        place,
        "path-fallback",
        `${fault}, so a lab uses ${shownPath(only)}; write ${relative(dirname(resolve(place.path)), only)}`,
      );
      return only;
    }
    const mend = only
      ? `${namesakes.length} files have that name (${namesakes.slice(0, 3).map(shownPath).join(", ")}), so write the path of one`
      : `write its path from ${shownPath(dirname(resolve(place.path)))}`;
    problems.error(place, "missing-file", `${fault}; ${outside && !only ? "copy it into the lab" : mend}`);
    return undefined;
  }

  /** Whether a file exists and may be read. A link counts as where it leads. */
  allows(path: string): boolean {
    const real = realFile(path);
    return real !== undefined && (!this.sealed || isInside(real, realpathSync(this.root ?? "")));
  }

  private andParents(folder: string): string[] {
    if (!this.sealed) return [folder, process.cwd()];
    const parent = dirname(folder);
    return parent !== folder && isInside(parent, this.root ?? "") ? [folder, ...this.andParents(parent)] : [folder];
  }

  /** The files of that name under the root. The letter case counts only where it tells two apart. */
  private named(name: string): string[] {
    this.index ??= this.root === undefined ? new Map() : indexFiles(this.root);
    const files = (this.index.get(name.toLowerCase()) ?? []).filter((path) => this.allows(path));
    const exact = files.filter((path) => path.endsWith(sep + name));
    return exact.length > 0 ? exact : files;
  }
}

function indexFiles(root: string): Map<string, string[]> {
  const index = new Map<string, string[]>();
  const folders = [root];
  for (const folder of folders) {
    for (const entry of listFolder(folder)) {
      const [path, key] = [join(folder, entry.name), entry.name.toLowerCase()];
      if (!entry.isDirectory()) index.set(key, [...(index.get(key) ?? []), path]);
      else if (!SKIPPED_FOLDERS.test(entry.name) && folders.length < MOST_FOLDERS) folders.push(path);
    }
  }
  return index;
}

/** A folder's entries; none where it cannot be read. */
export function listFolder(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    return [];
  }
}

/** A full path as the disk spells it. Files made on Windows or macOS often name each other in another letter case. */
export function inAnyCase(path: string): string {
  if (existsSync(path) || dirname(path) === path) return path;
  const folder = inAnyCase(dirname(path));
  const match = listFolder(folder).find((entry) => entry.name.toLowerCase() === basename(path).toLowerCase());
  return join(folder, match?.name ?? basename(path));
}

// Someone else's folder, read once: which of its files have to do with DNS, and which file a stale path means.

import type { Bytes } from "../dns/bytes";
import { addTo, bestFirst } from "../dns/groups";
import { LIMITS } from "../dns/limits";
import { UserError } from "../formats/problems";
import { decodeText } from "../formats/text-file";
import { FileScope } from "../runtime/file-scope";
import type { Files } from "../runtime/files";
import { MemoryFiles } from "../runtime/memory/files";
import { basename, dirname, join, likeness } from "../runtime/paths";
import { type SourceKind, sourceKind } from "./source-kind";

export interface SourceFile {
  /** From the folder. */
  readonly path: string;
  readonly kind: SourceKind | undefined;
  /** Both are empty for a file that is not text. */
  readonly bytes: Bytes;
  readonly text: string;
}

/** The first line of a topology that `import` wrote. */
export const IMPORT_MARK = "# Written by dnslab import.";
/** Tools' own folders. Other hidden ones are read, since people name folders after zones: `.com`. */
const TOOL_FOLDERS =
  /^(\.(git|hg|svn|vagrant|idea|vscode|venv|cache|history)|node_modules|__MACOSX|__pycache__|site-packages)$/;

const LEADS_OUT = "it is a link that leads out of the folder";

export class SourceFolder {
  readonly all: SourceFile[] = [];
  /** Links that lead out of the folder, and files that cannot be read. */
  readonly unread: { readonly path: string; readonly reason: string }[] = [];
  private readonly byPath = new Map<string, SourceFile>();
  private readonly byName = new Map<string, SourceFile[]>();
  private inMemory: FileScope | undefined;
  private entries = 0;
  private textBytes = 0;

  constructor(
    private readonly files: Files,
    readonly root: string,
  ) {
    const real = files.realPath(root);
    if (real === undefined || files.stat(root)?.kind !== "folder")
      throw new UserError(`${root} is not a folder; name the folder that holds the lab's files, unpacked`);
    this.walk("", real.endsWith("/") ? real : `${real}/`, [real]);
  }

  /** Its files as a lab would read them, with the folder as the top. */
  get scope(): FileScope {
    this.inMemory ??= new FileScope(new MemoryFiles(this.all.map(({ path, bytes }) => [path, bytes])), "/");
    return this.inMemory;
  }

  /** The links that lead out of it. */
  get links(): string[] {
    return this.unread.flatMap(({ path, reason }) => (reason === LEADS_OUT ? path : []));
  }

  ofKind(...kinds: readonly SourceKind[]): SourceFile[] {
    return this.all.filter(({ kind }) => kind !== undefined && kinds.includes(kind));
  }

  at(path: string): SourceFile | undefined {
    return this.byPath.get(join(".", path));
  }

  under(folder: string): SourceFile[] {
    return folder === "." ? this.all : this.all.filter(({ path }) => path.startsWith(`${folder}/`));
  }

  /** The files that a path in `from` may mean, best first: by how much of the path's end they share, then by nearness. */
  namesakes(written: string, from: string): SourceFile[] {
    const wanted = written.replaceAll("\\", "/");
    const exact = wanted.startsWith("/") ? undefined : this.at(join(dirname(from), wanted));
    const fit = (file: SourceFile): number =>
      file === exact ? Number.MAX_SAFE_INTEGER : likeness(file.path, wanted, from);
    return bestFirst(this.byName.get(basename(wanted).toLowerCase()) ?? [], fit);
  }

  private walk(folder: string, inside: string, above: readonly string[]): void {
    const names = this.files.list(join(this.root, folder)).map(({ name }) => name);
    for (const name of names.sort(inNaturalOrder)) {
      if (++this.entries > LIMITS.folderFiles)
        throw new UserError(`${this.root} has more than ${LIMITS.folderFiles} files; name the lab's own folder`);
      const path = join(folder || ".", name);
      const real = this.files.realPath(join(this.root, path));
      if (real === undefined || TOOL_FOLDERS.test(name) || name.startsWith("._")) continue;
      if (!`${real}/`.startsWith(inside)) {
        this.unread.push({ path, reason: LEADS_OUT });
        continue;
      }
      const stats = this.files.stat(real);
      if (stats?.kind === "file") this.read(path, real, stats.size);
      else if (stats?.kind === "folder" && !above.includes(real) && !this.isImported(real, inside))
        this.walk(path, inside, [...above, real]);
    }
  }

  /** An earlier import into a subfolder is no part of the source. */
  private isImported(folder: string, inside: string): boolean {
    const real = this.files.realPath(join(folder, "topology.yaml"));
    return real?.startsWith(inside) === true && this.bytesAt(real)?.startsWith(IMPORT_MARK) === true;
  }

  private bytesAt(real: string): Bytes | undefined {
    const stats = this.files.stat(real);
    try {
      return stats?.kind === "file" && stats.size <= LIMITS.fileBytes ? this.files.read(real) : undefined;
    } catch {
      return undefined;
    }
  }

  private read(path: string, real: string, size: number): void {
    const content = this.bytesAt(real);
    if (content === undefined) {
      this.unread.push({ path, reason: size > LIMITS.fileBytes ? "it is too large" : "it cannot be read" });
      return;
    }
    const bytes = decodeText(content.slice(0, 4096)).includes("\0") ? "" : content;
    this.textBytes += bytes.length;
    if (this.textBytes > LIMITS.folderBytes)
      throw new UserError(`${this.root} has more than ${LIMITS.folderBytes} bytes of text; name the lab's own folder`);
    const text = decodeText(bytes);
    const file = { path, bytes, text, kind: sourceKind(text, path) };
    this.all.push(file);
    this.byPath.set(path, file);
    addTo(this.byName, basename(path).toLowerCase(), file);
  }
}

/** `ss2` comes before `ss10`. */
function inNaturalOrder(a: string, b: string): number {
  const [left = "", right = ""] = [a, b].map((name) => name.replace(/\d+/g, (digits) => digits.padStart(12, "0")));
  return left < right ? -1 : left > right ? 1 : 0;
}

import type { Bytes } from "../../dns/bytes";
import type { FileStatus, Files, FolderEntry } from "../files";
import { basename, dirname, join, resolve } from "../paths";
import { systemError } from "../system-error";

/** A file system held in memory. Its working folder is the top one, and it has no links. */
export class MemoryFiles implements Files {
  private readonly contents = new Map<string, Bytes>();
  private readonly folders = new Map<string, Set<string>>([["/", new Set()]]);
  private readonly stamps = new Map<string, number>();
  private writes = 0;

  constructor(contents: Iterable<readonly [path: string, content: Bytes]> = []) {
    for (const [path, content] of contents) this.write(path, content);
  }

  cwd(): string {
    return "/";
  }

  stat(path: string): FileStatus | undefined {
    const content = this.contents.get(resolve("/", path));
    const stamp = String(this.stamps.get(resolve("/", path)));
    if (content !== undefined) return { kind: "file", size: content.length, stamp };
    return this.folders.has(resolve("/", path)) ? { kind: "folder", size: 0, stamp } : undefined;
  }

  realPath(path: string): string | undefined {
    return this.stat(path) && resolve("/", path);
  }

  list(folder: string): FolderEntry[] {
    const full = resolve("/", folder);
    const names = [...(this.folders.get(full) ?? [])].sort();
    return names.map((name) => ({ name, isFolder: this.folders.has(join(full, name)) }));
  }

  read(path: string): Bytes {
    const content = this.contents.get(resolve("/", path));
    if (content === undefined) throw systemError(this.stat(path) ? "EISDIR" : "ENOENT");
    return content;
  }

  write(path: string, content: Bytes, exclusive = false): void {
    const status = this.stat(path);
    if (status && (exclusive || status.kind === "folder")) throw systemError(exclusive ? "EEXIST" : "EISDIR");
    let at = resolve("/", path);
    this.contents.set(at, content);
    this.stamps.set(at, ++this.writes);
    for (; at !== "/"; at = dirname(at))
      this.folders.set(dirname(at), (this.folders.get(dirname(at)) ?? new Set<string>()).add(basename(at)));
  }

  append(path: string, content: Bytes): void {
    this.write(path, (this.stat(path) ? this.read(path) : "") + content);
  }

  move(from: string, to: string): void {
    this.write(to, this.read(from));
    this.remove(from);
  }

  remove(path: string): void {
    const full = resolve("/", path);
    if (this.contents.delete(full)) this.folders.get(dirname(full))?.delete(basename(full));
  }

  /** Every file, by its path from the top folder. */
  entries(): [path: string, content: Bytes][] {
    return [...this.contents].map(([path, content]) => [path.slice(1), content]);
  }
}

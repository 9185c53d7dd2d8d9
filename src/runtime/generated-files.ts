// Files that dnslab makes for a folder that it runs in place. They seem to be in that folder, and are never written to it.

import type { Bytes } from "../dns/bytes";
import { type Files, fullPath } from "./files";

/** By their full paths. */
export type Generated = Readonly<Record<string, Bytes>>;

export function withGenerated(files: Files, generated: Generated | undefined): Files {
  if (!generated) return files;
  const contents = new Map(Object.entries(generated));
  const own = (path: string): Bytes | undefined => contents.get(fullPath(files, path));
  return {
    cwd: () => files.cwd(),
    stat(path) {
      const size = own(path)?.length;
      return size === undefined ? files.stat(path) : { kind: "file", size, stamp: "", isGenerated: true };
    },
    realPath: (path) => (own(path) === undefined ? files.realPath(path) : fullPath(files, path)),
    list: (folder) => files.list(folder),
    read: (path) => own(path) ?? files.read(path),
    readPieces: (path) => (own(path) === undefined && files.readPieces?.(path)) || [own(path) ?? files.read(path)],
    write: (...args) => files.write(...args),
    append: (...args) => files.append(...args),
    move: (...args) => files.move(...args),
    remove: (path) => files.remove(path),
  };
}

// dnslab's own program as files, to build an image from.

import { join } from "node:path";
import type { Bytes } from "../dns/bytes";
import { nodeFiles } from "./files";
import { PACKAGE_ROOT } from "./package";

export function packageFiles(): Map<string, Bytes> {
  const files = new Map<string, Bytes>();
  const add = (path: string): void => {
    const kind = nodeFiles.stat(join(PACKAGE_ROOT, path))?.kind;
    if (kind === "folder") for (const { name } of nodeFiles.list(join(PACKAGE_ROOT, path))) add(`${path}/${name}`);
    else if (kind === "file" && !/\.(d\.ts|map)$/.test(path)) files.set(path, nodeFiles.read(join(PACKAGE_ROOT, path)));
  };
  for (const path of ["package.json", "package-lock.json", "LICENSE", "bin", "dist"]) add(path);
  return files;
}

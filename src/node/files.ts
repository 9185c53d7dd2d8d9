import {
  chmodSync,
  closeSync,
  fstatSync,
  fsyncSync,
  ftruncateSync,
  lstatSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  readSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { dirname } from "node:path";
import type { Files } from "../runtime/files";

const STICKY_BIT = 0o1000;
const PIECE_BYTES = 1 << 19;

function orNothing<T>(call: () => T): T | undefined {
  try {
    return call();
  } catch {
    return undefined;
  }
}

/** A file's name is safe only once its folder has been written too. Not every system can open a folder. */
function syncFolderOf(path: string): void {
  const folder = orNothing(() => openSync(dirname(path), "r"));
  if (folder !== undefined) for (const call of [fsyncSync, closeSync]) orNothing(() => call(folder));
}

/** This machine's disk. */
export const nodeFiles: Files = {
  cwd: () => process.cwd(),
  stat(path) {
    const stats = orNothing(() => statSync(path, { throwIfNoEntry: false }));
    if (!stats) return undefined;
    const kind = stats.isFile() ? "file" : stats.isDirectory() ? "folder" : "other";
    const stamp = `${stats.ino} ${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}`;
    return { kind, size: stats.size, stamp, isPublic: (stats.mode & STICKY_BIT) !== 0 };
  },
  realPath: (path) => orNothing(() => realpathSync.native(path)),
  list: (folder) =>
    (orNothing(() => readdirSync(folder, { withFileTypes: true })) ?? []).map((entry) => ({
      name: entry.name,
      isFolder: entry.isDirectory(),
    })),
  read: (path) => readFileSync(path, "latin1"),
  *readPieces(path) {
    const file = openSync(path, "r");
    try {
      const room = Buffer.allocUnsafe(Math.min(PIECE_BYTES, Math.max(4096, fstatSync(file).size)));
      for (let length = readSync(file, room); length > 0; length = readSync(file, room))
        yield room.toString("latin1", 0, length);
    } finally {
      closeSync(file);
    }
  },
  append(path, content) {
    const file = openSync(path, "a");
    const { size } = fstatSync(file);
    try {
      writeFileSync(file, content, "latin1");
      fsyncSync(file);
    } catch (error) {
      orNothing(() => ftruncateSync(file, size));
      throw error;
    } finally {
      closeSync(file);
    }
    if (size === 0) syncFolderOf(path);
  },
  move(from, to) {
    orNothing(() => chmodSync(from, statSync(to).mode));
    renameSync(from, to);
    syncFolderOf(to);
  },
  remove(path) {
    if (lstatSync(path, { throwIfNoEntry: false })) rmSync(path, { force: true });
  },
  write(path, content, exclusive) {
    mkdirSync(dirname(path), { recursive: true });
    // Private keys are for their owner only, wherever they are written or copied.
    const mode =
      path.endsWith(".private") || /^\s*key\s+"[^{]*\{[^}]*secret/.test(content.slice(0, 500)) ? 0o600 : 0o666;
    writeFileSync(path, content, { encoding: "latin1", mode, flag: exclusive ? "wx" : "w" });
  },
};

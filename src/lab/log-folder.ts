// Reads the log files of a lab that has ended, or of someone else's servers, and merges them.
import { readFileSync, statSync } from "node:fs";
import { basename, join, parse } from "node:path";
import { type LogEntry, parseLogLine } from "../formats/log-line";
import { Problems, UserError } from "../formats/problems";
import { eachLine } from "../formats/text-file";
import { listFolder, readText } from "../runtime/files";
import { rotationOf } from "../server/rotation";

/** Written into a lab's log folder, so that its logs can later be shown with names for addresses. */
export const MANIFEST = "lab.json";

export interface Manifest {
  readonly version: 1;
  readonly name: string;
  readonly servers: readonly { readonly name: string; readonly address: string; readonly port: number }[];
}

export interface ServerLogEntry extends LogEntry {
  /** The folder that the file was in or, for a loose file, its own name. */
  readonly server: string;
}

export interface LogFolder {
  readonly manifest: Manifest | undefined;
  /** In order of time. Within a second, each file keeps its own order. */
  readonly entries: readonly ServerLogEntry[];
}

/** `path` is a folder of folders, one for each server; a folder of files; or one file. */
export function readLogFolder(path: string): LogFolder {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats) throw new UserError(`there is no log folder ${path}; give the folder that "dnslab up" wrote to`);
  const loose = (file: string): [string, string] => [parse(rotationOf(basename(file)).base).name, file];
  const files = stats.isDirectory()
    ? inOrder(path).flatMap(({ name, isFolder }): [string, string][] =>
        isFolder
          ? inOrder(join(path, name)).map((file) => [name, join(path, name, file.name)])
          : [loose(join(path, name))],
      )
    : [loose(path)];
  const entries: ServerLogEntry[] = [];
  for (const [server, file] of files) {
    eachLine(readText(file, new Problems())?.text ?? "", (line) => {
      const entry = parseLogLine(line);
      if (entry) entries.push({ ...entry, server });
    });
  }
  return { manifest: readManifest(join(path, MANIFEST)), entries: entries.sort((a, b) => a.at - b.at) };
}

/** A log's filled files come before the one that is being written. */
function inOrder(folder: string): { name: string; isFolder: boolean }[] {
  return listFolder(folder)
    .map((entry) => ({ name: entry.name, isFolder: entry.isDirectory(), ...rotationOf(entry.name) }))
    .sort((a, b) => a.base.localeCompare(b.base) || a.number - b.number);
}

function readManifest(path: string): Manifest | undefined {
  try {
    const manifest = JSON.parse(readFileSync(path, "utf8")) as Manifest;
    const isWhole = manifest.servers.every(
      (server) => typeof server.name === "string" && typeof server.address === "string",
    );
    return isWhole ? manifest : undefined;
  } catch {
    return undefined;
  }
}

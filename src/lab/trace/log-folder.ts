// Reads the log files of a lab that has ended, or of someone else's servers, and merges them.

import { excerpt } from "../../dns/bytes";
import { type LogEntry, parseLogLine } from "../../formats/logs/log-line";
import { rotationOf } from "../../formats/logs/rotation";
import { type Problem, Problems, UserError } from "../../formats/problems";
import { eachLine } from "../../formats/text-file";
import { type Files, type FolderEntry, readText } from "../../runtime/files";
import { basename, join, stem } from "../../runtime/paths";
import { type LoggedServer, labsIn, MANIFEST, type Manifest, readManifest } from "./manifest";

export interface ServerLogEntry extends LogEntry {
  /** The folder that the file was in or, for a loose file, its own name. */
  readonly server: string;
}

export interface LogFolder {
  readonly manifest: Manifest | undefined;
  /** In order of time. Within a second, each file keeps its own order. */
  readonly entries: readonly ServerLogEntry[];
  /** What could not be read. */
  readonly problems: readonly Problem[];
}

/** `path` is a folder of folders, one for each server; a folder of files; or one file. With `lab`, other labs' servers are left out. */
export function readLogFolder(files: Files, path: string, lab?: string): LogFolder {
  const stats = files.stat(path);
  if (!stats) throw new UserError(`there is no log folder ${path}; give the folder that "dnslab up" wrote to`);
  const loose = (file: string): [string, string] => [stem(rotationOf(basename(file)).base), file];
  const logs =
    stats.kind === "folder"
      ? inOrder(files, path).flatMap(({ name, isFolder }): [string, string][] =>
          isFolder
            ? inOrder(files, join(path, name)).map((file) => [name, join(path, name, file.name)])
            : [loose(join(path, name))],
        )
      : [loose(path)];
  const problems = new Problems();
  const whole = readManifest(files, path);
  const labs = whole ? labsIn(whole) : [];
  if (lab !== undefined && !labs.includes(lab))
    throw new UserError(
      `${path} has no logs of a lab ${excerpt(lab)}; ${labs.length > 0 ? `it has ${labs.join(", ")}` : "leave out --lab"}`,
    );
  const isWanted = (server: LoggedServer): boolean => lab === undefined || (server.lab ?? whole?.name) === lab;
  const owners = new Map(whole?.servers.map((server) => [server.folder ?? server.name, server]));
  const entries = logs.flatMap(([folder, file]) => {
    const owner = owners.get(folder);
    if (basename(file) === MANIFEST || (owner && !isWanted(owner))) return [];
    return readLog(files, lab === undefined ? folder : (owner?.name ?? folder), file, problems);
  });
  const manifest = whole && { ...whole, name: lab ?? whole.name, servers: whole.servers.filter(isWanted) };
  return { manifest, entries: entries.sort((a, b) => a.at - b.at), problems: problems.list };
}

function readLog(files: Files, server: string, file: string, problems: Problems): ServerLogEntry[] {
  const { text = "", path = file } = readText(files, file, problems) ?? {};
  const entries: ServerLogEntry[] = [];
  let [first, others] = [0, 0];
  eachLine(text, (line, number) => {
    const entry = parseLogLine(line);
    if (entry) entries.push({ ...entry, server });
    else if (line.trim() !== "" && ++others === 1) first = number;
  });
  if (others > 0) {
    const which = others === 1 ? "this line is" : `this line and ${others - 1} more are`;
    problems.warn(
      { path, line: first },
      "not-a-log-line",
      `${which} left out; a log line reads "DD/MM/YYYY HH:MM:SS TYPE address data"`,
    );
  }
  return entries;
}

/** A log's filled files come before the one that is being written. */
function inOrder(files: Files, folder: string): FolderEntry[] {
  return files
    .list(folder)
    .map((entry) => ({ ...entry, ...rotationOf(entry.name) }))
    .sort((a, b) => a.base.localeCompare(b.base) || a.number - b.number);
}

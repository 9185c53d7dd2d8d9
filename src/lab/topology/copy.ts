// Copies a lab into a new folder, for a student to change.

import { isMap, isScalar } from "yaml";
import { type Bytes, toUtf8 } from "../../dns/bytes";
import { Problems, UserError } from "../../formats/problems";
import { decodeText } from "../../formats/text-file";
import { parseYaml } from "../../formats/yaml-file";
import { type Files, fullPath } from "../../runtime/files";
import { basename, join, relative } from "../../runtime/paths";
import { explain } from "../../runtime/system-error";
import { type ConfigSource, loadSetup, zoneFilesOf } from "../../server/setup";
import { journalFiles } from "../../server/zones/zone-file";
import { scopeOf } from "./scope";
import { type Topology, USUAL_FILE } from "./topology";

/** A lab's files, by their paths from the new folder. They keep their places under the lab's root, so their own paths still hold. */
export function labFiles(files: Files, topology: Topology, name: string): Map<string, Bytes> {
  const { root } = topology;
  const copies = new Map<string, Bytes>();
  const configs = new Map<string, ConfigSource>();
  const scope = scopeOf(files, topology);
  for (const { name: server, program } of topology.servers) {
    if (program.kind !== "server") continue;
    const setup = loadSetup(program, scope, new Problems());
    const journals = zoneFilesOf(setup)
      .flatMap(journalFiles)
      .filter((path) => scope.allows(path));
    const placed = Object.values(program.files ?? {}).flatMap((path) => (path && scope.allows(path) ? path : []));
    for (const path of [
      program.config,
      ...placed,
      ...(setup?.configFiles ?? []),
      ...(setup?.dataFiles ?? []),
      ...journals,
    ])
      copies.set(relative(root, path), scope.files.read(path));
    const moved = Object.entries(program.files ?? {}).map(([path, here]) => [
      path,
      here && (relative(root, here) || "."),
    ]);
    configs.set(server, { config: relative(root, program.config), files: program.files && Object.fromEntries(moved) });
  }
  return copies.set(USUAL_FILE, toUtf8(movedTopology(decodeText(scope.files.read(topology.path)), name, configs)));
}

function movedTopology(text: string, name: string, configs: ReadonlyMap<string, ConfigSource>): string {
  // The schema line is for editors, and its path holds only in the package.
  const { document } = parseYaml(text.replace(/^# yaml-language-server.*\n/m, ""));
  const keyIn = (map: unknown, wanted: string): unknown =>
    isMap(map)
      ? map.items
          .map(({ key }) => (isScalar(key) ? key.value : key))
          .find((key) => String(key).toLowerCase() === wanted.toLowerCase())
      : undefined;
  document.set(keyIn(document.contents, "name") ?? "name", name);
  const servers = document.get(keyIn(document.contents, "servers"));
  for (const [server, { config, files }] of configs) {
    const entry = isMap(servers) ? servers.get(keyIn(servers, server)) : undefined;
    if (isMap(entry)) entry.set(keyIn(entry, "config"), config);
    if (isMap(entry) && files) entry.set(keyIn(entry, "files"), document.createNode(files));
  }
  return document.toString({ lineWidth: 0 });
}

/** A lab in a folder is named after it. */
export const nameFor = (files: Files, folder: string): string => basename(fullPath(files, folder));

/** Text files as the bytes to write. */
export const encodeFiles = (texts: Iterable<readonly [string, string]>): Map<string, Bytes> =>
  new Map([...texts].map(([path, text]) => [path, toUtf8(text)]));

/** For a whole lab, which must not be mixed with other files. */
export function requireEmpty(files: Files, folder: string): void {
  const kind = files.stat(folder)?.kind;
  if (kind && (kind !== "folder" || files.list(folder).length > 0))
    throw new UserError(`${folder} is there already, and nothing is overwritten; choose a new folder`);
}

/** Writes files into a folder, or none of them if any is there already. */
export function writeNewFiles(files: Files, folder: string, contents: ReadonlyMap<string, Bytes>): void {
  const taken = [...contents.keys()].filter((path) => files.stat(join(folder, path)));
  if (taken.length > 0)
    throw new UserError(
      `${join(folder, taken.includes(USUAL_FILE) ? USUAL_FILE : (taken[0] ?? ""))} is there already, and nothing is overwritten; choose a new folder`,
    );
  for (const [path, content] of contents) {
    try {
      files.write(join(folder, path), content, true);
    } catch (error) {
      throw new UserError(`cannot write ${join(folder, path)}: ${explain(error)}; choose another folder`);
    }
  }
}

// Copies a lab into a new folder, for a student to change.

import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, dirname, join, relative, resolve } from "node:path";
import { isMap, isScalar } from "yaml";
import { Problems, UserError } from "../../formats/problems";
import { decodeText } from "../../formats/text-file";
import { parseYaml } from "../../formats/yaml-file";
import { USUAL_FILE } from "../../node/shipped";
import { FileScope } from "../../runtime/file-scope";
import { explain } from "../../runtime/sockets";
import { loadSetup } from "../../server/setup";
import type { Topology } from "./topology";

/** A lab's files, by their paths from the new folder. They keep their places under the lab's root, so their own paths still hold. */
export function labFiles(topology: Topology, name: string): Map<string, string | Buffer> {
  const { root } = topology;
  const files = new Map<string, string | Buffer>();
  const configs = new Map<string, string>();
  const scope = new FileScope(root);
  for (const { name: server, program } of topology.servers) {
    if (program.kind !== "server") continue;
    const problems = new Problems();
    const setup = loadSetup(program.config, scope, problems);
    const lists = setup ? [...setup.config.ST, ...setup.config.BL, ...setup.config.AL] : [];
    const named = lists.flatMap(({ file, place }) => scope.find(file, place, problems) ?? []);
    for (const path of [program.config, ...named, ...(setup?.zoneFiles ?? [])])
      files.set(relative(root, path), readFileSync(path));
    configs.set(server, relative(root, program.config));
  }
  files.set(USUAL_FILE, movedTopology(topology, name, configs));
  return files;
}

function movedTopology({ path }: Topology, name: string, configs: ReadonlyMap<string, string>): string {
  // The schema line is for editors, and its path holds only in the package.
  const { document } = parseYaml(decodeText(readFileSync(path)).replace(/^# yaml-language-server.*\n/m, ""));
  const keyIn = (map: unknown, wanted: string): unknown =>
    isMap(map)
      ? map.items
          .map(({ key }) => (isScalar(key) ? key.value : key))
          .find((key) => String(key).toLowerCase() === wanted.toLowerCase())
      : undefined;
  document.set(keyIn(document.contents, "name") ?? "name", name);
  const servers = document.get(keyIn(document.contents, "servers"));
  for (const [server, config] of configs) {
    const entry = isMap(servers) ? servers.get(keyIn(servers, server)) : undefined;
    if (isMap(entry)) entry.set(keyIn(entry, "config"), config);
  }
  return document.toString({ lineWidth: 0 });
}

/** A lab in a folder is named after it. */
export const nameFor = (folder: string): string => basename(resolve(folder));

/** Writes files into a folder, or none of them if any is there already. */
export function writeNewFiles(folder: string, files: ReadonlyMap<string, string | Buffer>): void {
  const taken = [...files.keys()].filter((path) => existsSync(join(folder, path)));
  if (taken.length > 0)
    throw new UserError(
      `${join(folder, taken.includes(USUAL_FILE) ? USUAL_FILE : (taken[0] ?? ""))} is there already, and nothing is overwritten; choose a new folder`,
    );
  for (const [path, content] of files) {
    try {
      mkdirSync(dirname(join(folder, path)), { recursive: true });
      writeFileSync(join(folder, path), content, { flag: "wx" });
    } catch (error) {
      throw new UserError(`cannot write ${join(folder, path)}: ${explain(error)}; choose another folder`);
    }
  }
}

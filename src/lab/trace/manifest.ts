// A log folder's list of servers, so that its logs can later be shown with names for addresses.

import { fromUtf8, toUtf8 } from "../../dns/bytes";
import { UserError } from "../../formats/problems";
import type { Files } from "../../runtime/files";
import { join } from "../../runtime/paths";
import { explain } from "../../runtime/system-error";
import type { Topology } from "../topology/topology";

export const MANIFEST = "lab.json";

export interface Manifest {
  readonly version: 1;
  /** The lab that wrote to the folder last. */
  readonly name: string;
  readonly servers: readonly LoggedServer[];
  /** The topology of each lab that has written there. */
  readonly labs?: Readonly<Record<string, string>> | undefined;
}

export interface LoggedServer {
  readonly name: string;
  readonly address: string;
  readonly port: number;
  /** By default, the lab that wrote last. */
  readonly lab?: string | undefined;
  /** Its folder, where another lab's server has since taken its name. */
  readonly folder?: string | undefined;
}

export function readManifest(files: Files, folder: string): Manifest | undefined {
  try {
    const manifest = JSON.parse(fromUtf8(files.read(join(folder, MANIFEST)))) as Manifest;
    const isWhole = manifest.servers.every(({ name, address, lab = "", folder = "" }) =>
      [name, address, lab, folder].every((each) => typeof each === "string"),
    );
    return isWhole ? manifest : undefined;
  } catch {
    return undefined;
  }
}

/**
 * Enters a lab that is about to start. Other labs' servers stay on the list, ahead of its own. Where one of them has
 * the name of one of its own, `rename` moves that one's logs out of the way.
 */
export function writeManifest(
  files: Files,
  folder: string,
  topology: Topology,
  rename: (from: string, to: string) => void,
): void {
  const old = readManifest(files, folder);
  const labs = new Map(Object.entries(old?.labs ?? {}));
  // Two labs may have one name, as all puzzles do.
  const name = firstFree(topology.name, (label) => (labs.get(label) ?? topology.path) === topology.path);
  const own = new Map(
    topology.servers.map((server) => [server.name, { name: server.name, ...server.address, lab: name }]),
  );
  try {
    const others = (old?.servers ?? []).flatMap((server): LoggedServer[] => {
      const { lab = old?.name } = server;
      if (server.folder !== undefined || !own.has(server.name)) return [{ ...server, lab }];
      if (lab === name || !files.stat(join(folder, server.name))) return [];
      const aside = firstFree(
        `${server.name}@${lab?.replace(/[^\w.-]/g, "_")}`,
        (each) => !files.stat(join(folder, each)),
      );
      rename(join(folder, server.name), join(folder, aside));
      return [{ ...server, lab, folder: aside }];
    });
    const manifest: Manifest = {
      version: 1,
      name,
      servers: [...others, ...own.values()],
      labs: Object.fromEntries(labs.set(name, topology.path)),
    };
    files.write(join(folder, MANIFEST), toUtf8(`${JSON.stringify(manifest, null, 2)}\n`));
  } catch (error) {
    throw new UserError(`cannot write logs to ${folder}: ${explain(error)}; choose another folder with --logs DIR`);
  }
}

function firstFree(name: string, isFree: (name: string) => boolean): string {
  let candidate = name;
  for (let number = 2; !isFree(candidate); number++) candidate = `${name}-${number}`;
  return candidate;
}

export const labsIn = ({ name, servers }: Manifest): string[] => [...new Set(servers.map(({ lab = name }) => lab))];

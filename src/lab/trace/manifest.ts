// A log folder's list of servers, so that its logs can later be shown with names for addresses.

import { fromUtf8, toUtf8 } from "../../dns/bytes";
import { UserError } from "../../formats/problems";
import type { Files } from "../../runtime/files";
import { join } from "../../runtime/paths";
import { explain } from "../../runtime/sockets";
import type { Topology } from "../topology/topology";

export const MANIFEST = "lab.json";

export interface Manifest {
  readonly version: 1;
  /** The lab that wrote to the folder last. */
  readonly name: string;
  readonly servers: readonly { readonly name: string; readonly address: string; readonly port: number }[];
}

export function readManifest(files: Files, folder: string): Manifest | undefined {
  try {
    const manifest = JSON.parse(fromUtf8(files.read(join(folder, MANIFEST)))) as Manifest;
    const isWhole = manifest.servers.every(
      ({ name, address }) => typeof name === "string" && typeof address === "string",
    );
    return isWhole ? manifest : undefined;
  } catch {
    return undefined;
  }
}

/** Other labs' logs may be in the folder too, so their servers stay on the list, ahead of this lab's. */
export function writeManifest(files: Files, folder: string, { name, servers }: Topology): void {
  const own = new Map(servers.map((server) => [server.name, { name: server.name, ...server.address }]));
  const others = readManifest(files, folder)?.servers.filter((server) => !own.has(server.name)) ?? [];
  const manifest: Manifest = { version: 1, name, servers: [...others, ...own.values()] };
  try {
    files.write(join(folder, MANIFEST), toUtf8(`${JSON.stringify(manifest, null, 2)}\n`));
  } catch (error) {
    throw new UserError(`cannot write logs to ${folder}: ${explain(error)}; choose another folder with --logs DIR`);
  }
}

// A log folder's list of servers, so that its logs can later be shown with names for addresses.

import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { UserError } from "../../formats/problems";
import { explain } from "../../runtime/sockets";
import type { Topology } from "../topology/topology";

export const MANIFEST = "lab.json";

export interface Manifest {
  readonly version: 1;
  /** The lab that wrote to the folder last. */
  readonly name: string;
  readonly servers: readonly { readonly name: string; readonly address: string; readonly port: number }[];
}

export function readManifest(folder: string): Manifest | undefined {
  try {
    const manifest = JSON.parse(readFileSync(join(folder, MANIFEST), "utf8")) as Manifest;
    const isWhole = manifest.servers.every(
      ({ name, address }) => typeof name === "string" && typeof address === "string",
    );
    return isWhole ? manifest : undefined;
  } catch {
    return undefined;
  }
}

/** Other labs' logs may be in the folder too, so their servers stay on the list, ahead of this lab's. */
export function writeManifest(folder: string, { name, servers }: Topology): void {
  const own = new Map(servers.map((server) => [server.name, { name: server.name, ...server.address }]));
  const others = readManifest(folder)?.servers.filter((server) => !own.has(server.name)) ?? [];
  const manifest: Manifest = { version: 1, name, servers: [...others, ...own.values()] };
  try {
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, MANIFEST), `${JSON.stringify(manifest, null, 2)}\n`);
  } catch (error) {
    throw new UserError(`cannot write logs to ${folder}: ${explain(error)}; choose another folder with --logs DIR`);
  }
}

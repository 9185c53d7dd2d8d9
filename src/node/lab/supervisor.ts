// A lab as the whole job of a process: with its control socket, its log folder, and an orderly end.

import { renameSync } from "node:fs";
import type { Problem } from "../../formats/problems";
import { Lab, type LabOptions } from "../../lab/lab";
import type { Topology } from "../../lab/topology/topology";
import { writeManifest } from "../../lab/trace/manifest";
import { nodeFiles } from "../files";
import { exitThrough } from "../shutdown";
import { serveControl } from "./control-server";
import { withinLimit } from "./open-files";
import { nodeLabPlatform } from "./platform";
import { watchZones } from "./watch";

export interface Supervised {
  readonly lab: Lab;
  readonly warnings: readonly Problem[];
  /** Stops the lab and ends the process. */
  exit(reason: string, code?: number): void;
}

/** Resolves when the lab is up. `last` runs after the servers have stopped, just before the process ends. */
export async function supervise(
  topology: Topology,
  options: LabOptions,
  last?: () => Promise<unknown>,
): Promise<Supervised> {
  const fitted = options.singleProcess ? withinLimit(nodeLabPlatform, topology) : undefined;
  const lab = await Lab.prepare(topology, fitted?.platform ?? nodeLabPlatform, options);
  let unwatch: (() => void) | undefined;
  let closeControl: (() => void) | undefined;
  const exit = exitThrough(
    async (reason) => {
      unwatch?.();
      await lab.stop(reason);
      await last?.();
      closeControl?.();
    },
    // SIGHUP is what a closed terminal sends.
    ["SIGINT", "SIGTERM", "SIGHUP"],
  );

  let markReady = (): void => {};
  const ready = new Promise<void>((resolve) => {
    markReady = resolve;
  });
  closeControl = await serveControl(lab, ready, () => exit("dnslab down"));
  try {
    if (options.logs !== undefined) writeManifest(nodeFiles, options.logs, topology, renameSync);
    const warnings = [...(fitted?.warnings ?? []), ...(await lab.start())];
    unwatch = watchZones(lab);
    markReady();
    return { lab, warnings, exit };
  } catch (error) {
    closeControl();
    throw error;
  }
}

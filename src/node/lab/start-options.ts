import { join, resolve } from "node:path";
import type { LabOptions } from "../../lab/lab";
import type { Topology } from "../../lab/topology/topology";
import { isInside } from "../../runtime/paths";
import { openLab } from "../shipped";
import { stateFolder } from "../state-folder";

/** Opens the lab that a command names. Its logs go to `./logs` by default, but never into a folder that runs in place. */
export async function settle(
  options: LabOptions & { readonly topology: string | undefined },
): Promise<{ topology: Topology; options: LabOptions }> {
  const topology = await openLab(options.topology);
  const isTheirs = topology.generated !== undefined && isInside(resolve("logs"), topology.root);
  const usual = isTheirs ? join(stateFolder(), "logs", topology.name) : "logs";
  return { topology, options: { ...options, logs: resolve(options.logs ?? usual) } };
}

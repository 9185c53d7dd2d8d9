// Finds a topology by its path, or by the name of a lab that comes with dnslab.

import { existsSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import { didYouMean, UserError } from "../formats/problems";
import { openTopology, type Topology, USUAL_FILE } from "../lab/topology/topology";
import { nodeFiles } from "./files";
import { PACKAGE_ROOT } from "./package";
import { shellWord } from "./shell-word";

const SHIPPED = join(PACKAGE_ROOT, "topologies");
export const shippedLabs = (): string[] =>
  nodeFiles.list(SHIPPED).flatMap(({ name }) => /^(.*)\.yaml$/.exec(name)?.[1] ?? []);
export const shippedPath = (name: string): string => join(SHIPPED, `${name}.yaml`);

/** With no argument: `topology.yaml` here, else the course lab. A folder stands for its `topology.yaml`. */
export function findTopology(wanted = existsSync(USUAL_FILE) ? USUAL_FILE : "course"): string {
  const stats = existsSync(wanted) ? statSync(wanted) : undefined;
  if (stats && !stats.isDirectory()) return resolve(wanted);
  if (stats && existsSync(join(wanted, USUAL_FILE))) return resolve(wanted, USUAL_FILE);
  const labs = shippedLabs();
  if (labs.includes(wanted.toLowerCase())) return shippedPath(wanted.toLowerCase());
  if (stats)
    throw new UserError(
      `${wanted} has no ${USUAL_FILE}; if it holds a course project, or a Kathará or BIND lab, make a lab of it with: dnslab import ${shellWord(wanted)} --out lab`,
    );
  const mend = didYouMean(wanted, labs, `give a topology file, or one of ${labs.join(", ")}`);
  throw new UserError(`there is no file or shipped lab named ${wanted}; ${mend}`);
}

/** A topology by its path or a shipped lab's name. Throws where it has errors. */
export const loadTopology = (wanted?: string): Topology => openTopology(nodeFiles, findTopology(wanted));

/** A lab that comes with dnslab, whatever the current folder holds. */
export const loadShipped = (name: string): Topology => openTopology(nodeFiles, shippedPath(name));

// Finds a topology by its path, or by the name of a lab that comes with dnslab.

import { existsSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import { suggest, UserError } from "../formats/problems";
import { listFolder } from "../runtime/file-scope";

export const PACKAGE_ROOT = resolve(__dirname, "..", "..");
/** The script that starts a supervisor's or a member's process. */
export const LAUNCHER = join(PACKAGE_ROOT, "dist", "start", "launch.js");
const SHIPPED = join(PACKAGE_ROOT, "topologies");
export const USUAL_FILE = "topology.yaml";

export const shippedLabs = (): string[] =>
  listFolder(SHIPPED).flatMap(({ name }) => /^(.*)\.yaml$/.exec(name)?.[1] ?? []);

/** With no argument: `topology.yaml` here, else the course lab. A folder stands for its `topology.yaml`. */
export function findTopology(wanted = existsSync(USUAL_FILE) ? USUAL_FILE : "course"): string {
  const stats = existsSync(wanted) ? statSync(wanted) : undefined;
  if (stats && !stats.isDirectory()) return resolve(wanted);
  if (stats && existsSync(join(wanted, USUAL_FILE))) return resolve(wanted, USUAL_FILE);
  const labs = shippedLabs();
  if (labs.includes(wanted.toLowerCase())) return join(SHIPPED, `${wanted.toLowerCase()}.yaml`);
  const meant = suggest(wanted, labs);
  const fault = stats ? `${wanted} has no ${USUAL_FILE}` : `there is no file or shipped lab named ${wanted}`;
  throw new UserError(
    `${fault}; ${meant ? `did you mean ${meant}?` : `give a topology file, or one of ${labs.join(", ")}`}`,
  );
}

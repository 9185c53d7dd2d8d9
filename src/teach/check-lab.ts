import type { Problems } from "../formats/problems";
import type { Topology } from "../lab/topology";
import { checkConfigs } from "./check-configs";
import { checkDelegations } from "./check-delegations";
import { checkRecords } from "./check-records";
import { Hierarchy } from "./hierarchy";

/** Reads all of a lab's files, and finds what is wrong with each and between them. */
export function checkLab(topology: Topology, problems: Problems): Hierarchy {
  const lab = new Hierarchy(topology, problems);
  for (const check of [checkConfigs, checkDelegations, checkRecords]) check(lab, problems);
  return lab;
}

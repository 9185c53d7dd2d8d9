import type { Problems } from "../formats/problems";
import type { Topology } from "../lab/topology/topology";
import type { Files } from "../runtime/files";
import { checkConfigs } from "./configs";
import { checkDelegations } from "./delegations";
import { checkDnssec } from "./dnssec";
import { Hierarchy } from "./hierarchy";
import { checkRecords } from "./records";
import { checkSoa } from "./soa";
import { usualContext } from "./trust-chain";

/** Reads all of a lab's files, and finds what is wrong with each and between them. */
export function checkLab(files: Files, topology: Topology, problems: Problems, context = usualContext()): Hierarchy {
  const lab = new Hierarchy(files, topology, problems);
  checkConfigs(lab, problems);
  checkDelegations(lab, problems);
  for (const held of lab.zones.values()) checkSoa(lab, held, problems);
  for (const zones of lab.perspectives())
    checkRecords(zones, problems, (...finding) => problems[lab.isPartial ? "warn" : "error"](...finding));
  checkDnssec(lab, context, problems);
  return lab;
}

import { Hierarchy } from "../../src/check/hierarchy";
import { typeName } from "../../src/dns/types";
import { Problems } from "../../src/formats/problems";
import { nodeFiles } from "../../src/node/files";

/** `NAME TYPE` for each set of records in a lab's zones. */
export function everyQuestion(topology) {
  const zones = [...new Hierarchy(nodeFiles, topology, new Problems()).zones.values()];
  return [
    ...new Set(
      zones.flatMap(({ zone }) => [zone.soa, ...zone.records].map(({ name, type }) => `${name} ${typeName(type)}`)),
    ),
  ];
}

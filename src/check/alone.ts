// Checks a zone without the rest of its lab, as named-checkzone does.

import { type ResourceRecord, targetOf } from "../dns/record";
import { A } from "../dns/types";
import type { Place, Problems } from "../formats/problems";
import { checkGlue } from "./delegations";
import { checkRecords } from "./records";
import { type HeldZone, ZoneSet } from "./zone-set";

/** Only what would keep BIND from loading a master file is an error here, so that the two agree on the exit code. */
export function checkAlone(held: HeldZone, places: Map<ResourceRecord, Place>, problems: Problems): void {
  const zones = new ZoneSet(held.path, places);
  zones.zones.set(held.zone.origin.key, held);
  const report = (place: Place, code: string, message: string): void => problems.warn(place, code, message);
  checkRecords(zones, problems, report);
  for (const cut of zones.cuts()) {
    checkGlue(zones, cut, problems, report);
    for (const record of cut.servers) {
      const host = targetOf(record) ?? cut.name;
      const isInSibling = !host.isWithin(cut.name) && zones.lookup(host, A.code)?.kind === "referral";
      if (!isInSibling || zones.glue(cut.parent, host).length > 0) continue;
      const fault = `${host} serves ${cut.name} from another zone that ${cut.parent.origin} delegates, and has no glue`;
      report(
        zones.placeOf(record),
        "missing-glue",
        `${fault}, so resolvers must look it up there first; add an A record for ${host} here`,
      );
    }
  }
}

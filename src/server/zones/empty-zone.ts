import type { HostedZone } from "../../authority/catalog";
import { Name } from "../../dns/name";
import { makeRecord } from "../../dns/record";
import { NS, SOA } from "../../dns/types";
import type { Zone } from "../../dns/zone";
import { zoneFrom } from "../../formats/zones/zone-builder";

const DAY = 86_400;

/** A zone with no names in it, as BIND serves one for private addresses (RFC 6303 §3). Few are ever asked for. */
export class EmptyZone implements HostedZone {
  private made: Zone | undefined;

  constructor(readonly origin: Name) {}

  get zone(): Zone {
    const { origin } = this;
    const timers = { serial: 0, refresh: DAY / 3, retry: DAY / 12, expire: 7 * DAY, minimum: DAY };
    this.made ??= zoneFrom(origin, [
      makeRecord(origin, SOA.code, DAY, SOA.write({ primary: origin, admin: Name.root, ...timers })),
      makeRecord(origin, NS.code, 0, origin.wire),
    ]);
    return this.made;
  }
}

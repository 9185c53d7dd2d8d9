import { Name } from "../../dns/name";
import { DNSKEY, NS } from "../../dns/types";
import type { Zone } from "../../dns/zone";
import { dsFor, entryKeys, tagOf } from "../../dnssec/keys";
import type { Server } from "../../server/server";
import type { ZoneSigner } from "../../server/zones/signer";
import type { SignedZone } from "./member";

/** What a lab must know of the zones that one of its servers signs. */
export function signedZones({ roles: { views }, runtime: { crypto }, signed }: Server): SignedZone[] {
  const hosted: { zone: Zone | undefined; signer?: ZoneSigner | undefined }[] = signed;
  // A root that is signed in its file can be the anchor of `TA auto` too.
  const root = views.find(({ zones }) => zones.configOf(Name.root)?.role === "primary")?.zones.catalog.get(Name.root);
  return [...new Set([...hosted, ...(root ? [root] : [])])].flatMap(({ zone, signer }: (typeof hosted)[number]) => {
    const keys = zone?.get(zone.origin, DNSKEY.code);
    if (!zone || !keys) return [];
    const cuts = zone.records.filter(({ type, name }) => type === NS.code && !name.equals(zone.origin));
    return {
      key: zone.origin.key,
      hasLabKeys: signer !== undefined && signer.keys === undefined,
      ds: (signer?.ds() ?? entryKeys(keys).map((key) => dsFor(crypto, key))).map(({ data }) => data),
      keyTags: keys.map(tagOf),
      ttls: {
        keys: keys[0]?.ttl ?? 0,
        longest: zone.records.reduce((most, { ttl }) => Math.max(most, ttl), zone.soa.ttl),
        cuts: Object.fromEntries(cuts.map(({ name, ttl }) => [name.key, ttl])),
      },
    };
  });
}

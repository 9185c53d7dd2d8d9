// A server's zones as its own resolver sees them.

import type { Catalog } from "../authority/catalog";
import { lookup } from "../authority/zone-lookup";
import { LOCALHOST } from "../dns/address";
import { NONE } from "../dns/message";
import { aliasFrom, leastTtl } from "../dns/record";
import { CNAME } from "../dns/types";
import type { CacheEntry } from "../resolver/cache-entry";
import { delegationPoint } from "../resolver/delegation-point";
import type { OwnZones } from "../resolver/resolution";
import type { Crypto } from "../runtime/crypto";

const ITSELF = { address: LOCALHOST, port: 0 };

export function ownZones(catalog: () => Catalog, crypto: Crypto): OwnZones {
  return {
    entry(asked): CacheEntry | undefined {
      const { name, type } = asked;
      const zone = catalog().holder(asked)?.zone;
      const found = zone && lookup(zone, name, type);
      if (!found || found.kind === "referral") return undefined;
      const { proof, signatures, soa } = catalog().answer(asked, crypto);
      const common = { name, type, servers: NONE, addresses: NONE, proof, signatures, soa: undefined, source: ITSELF };
      if (found.kind === "answer")
        return { ...common, kind: "records", records: found.records, ttl: leastTtl(found.records) };
      if (found.kind === "no-data" || found.kind === "no-such-name")
        return { ...common, kind: found.kind, records: NONE, soa, ttl: zone.negativeSoa.ttl };
      const made = found.kind === "redirect" ? aliasFrom(found.record, name) : undefined;
      const records = made ? [found.record, made] : [found.record];
      const kind = found.kind === "alias" || made ? "alias" : "name-too-long";
      return { ...common, kind, type: CNAME.code, records, ttl: leastTtl(records) };
    },

    delegation(asked) {
      const { status, records, delegation: servers, addresses } = catalog().answer(asked);
      const name = servers[0]?.name;
      if (status !== "referral" || records.length > 0 || !name) return undefined;
      return { ...delegationPoint({ name, servers, addresses }), setting: "This server's own zone" };
    },
  };
}

// What a resolver learns: cache entries, which answer queries, and delegations, which say whom to ask.

import type { Endpoint } from "../dns/address";
import { LIMITS } from "../dns/limits";
import type { Name } from "../dns/name";
import type { ResourceRecord, RRset } from "../dns/record";
import type { DenialVerdict } from "../dnssec/denial";

/** How long a "no" in the course's PDU is kept, since that has no SOA to say. */
export const COURSE_NEGATIVE_TTL = 60;

/** What is known of one name and type: an RRset, an alias, or a negative answer (RFC 2308). */
export interface CacheEntry {
  readonly kind: "records" | "alias" | "no-data" | "no-such-name" | "name-too-long";
  readonly name: Name;
  readonly type: number;
  /** For an alias, the CNAME comes last, after the DNAME that it was made from. */
  readonly records: RRset;
  /** The other two lists of the response. They are passed on with this entry, and never answer a query themselves. */
  readonly servers: RRset;
  readonly addresses: RRset;
  readonly soa: ResourceRecord | undefined;
  /** The NSEC or NSEC3 records that came with it, and the RRSIGs of those, the records and the SOA. */
  readonly proof: RRset;
  readonly signatures: RRset;
  /** Nothing until a client needs it validated. */
  readonly verdict?: DenialVerdict | undefined;
  readonly ttl: number;
  readonly source: Endpoint;
}

/** What a parent says of where a zone is served. */
export interface Delegation {
  readonly kind: "delegation";
  readonly name: Name;
  readonly servers: RRset;
  /** Set on the list that the zone's own servers give, which is kept only where it has more than the parent's. */
  readonly isChildSide?: boolean;
  /** The DS records of the referral, or the denial of any, and their RRSIGs. */
  readonly proof?: RRset;
  readonly signatures?: RRset;
  /** The glue. */
  readonly addresses: RRset;
  readonly ttl: number;
  readonly source: Endpoint;
}

/** A TTL with its top bit set counts as 0 (RFC 2181 §8), and none is believed beyond a limit. */
export const trustedTtl = (ttl: number): number => (ttl >= 2 ** 31 ? 0 : Math.min(ttl, LIMITS.cacheSeconds));

import { NONE } from "./message";
import type { Name } from "./name";
import type { ResourceRecord, RRset } from "./record";

export type Status =
  /** `records` holds the data, or aliases that the asker must follow. */
  | "found"
  | "no-data"
  | "no-such-name"
  | "referral"
  /** A DNAME would make a name of more than 255 bytes (RFC 6672 §2.2). */
  | "name-too-long"
  | "refused"
  | "failed"
  | "malformed"
  | "not-implemented"
  /** The query has an EDNS version other than 0. */
  | "bad-version";

/** What a server has to say to a query, before any encoding gives it codes and sections. */
export interface Answer {
  readonly status: Status;
  readonly authoritative: boolean;
  /** An RFC 1035 response code that no status stands for, such as an update's NXRRSET. */
  readonly rcode?: number | undefined;
  /** The aliases that were followed, then the records that were asked for. */
  readonly records: RRset;
  /** The wildcard that they were made from. */
  readonly wildcard?: Name | undefined;
  /** The NS records of the zone that answered. */
  readonly servers: RRset;
  /** In a referral, the NS records of the child zone. */
  readonly delegation: RRset;
  /** Addresses of the names that the lists above point to. */
  readonly addresses: RRset;
  /** In a negative answer, the zone's SOA, whose TTL says how long the "no" may be kept. */
  readonly soa: ResourceRecord | undefined;
  /** For a client that sets DO: the NSEC, NSEC3 or DS records for the authority section, and the RRSIGs of all the lists. */
  readonly proof: RRset;
  readonly signatures: RRset;
  /** A validator has found all of it secure. */
  readonly authentic: boolean;

  /** Why there is no ordinary answer, or why it could not be validated: an Extended DNS Error (RFC 8914) and a sentence. */
  readonly reason: { readonly code: number; readonly text: string } | undefined;
}

/** The Extended DNS Errors that dnslab gives (RFC 8914 §4). */
export const ExtendedError = {
  OTHER: 0,
  UNSUPPORTED_ALGORITHM: 1,
  UNSUPPORTED_DIGEST: 2,
  BOGUS: 6,
  SIGNATURE_EXPIRED: 7,
  SIGNATURE_NOT_YET_VALID: 8,
  DNSKEY_MISSING: 9,
  RRSIGS_MISSING: 10,
  NO_ZONE_KEY_BIT: 11,
  NSEC_MISSING: 12,
  CACHED_ERROR: 13,
  NOT_READY: 14,
  BLOCKED: 15,
  PROHIBITED: 18,
  NOT_AUTHORITATIVE: 20,
  UNREACHABLE: 22,
  NSEC3_ITERATIONS: 27,
} as const;

export function answer(status: Status, parts: Partial<Answer> = {}): Answer {
  return {
    status,
    authoritative: parts.authoritative ?? false,
    rcode: parts.rcode,
    records: parts.records ?? NONE,
    wildcard: parts.wildcard,
    servers: parts.servers ?? NONE,
    delegation: parts.delegation ?? NONE,
    addresses: parts.addresses ?? NONE,
    soa: parts.soa,
    proof: parts.proof ?? NONE,
    signatures: parts.signatures ?? NONE,
    authentic: parts.authentic ?? false,

    reason: parts.reason,
  };
}

export const errorAnswer = (status: Status, code: number, text: string): Answer =>
  answer(status, { reason: { code, text } });

/** What validation makes of data (RFC 4033 §5). */
export const SECURITY_STATUSES = ["secure", "insecure", "bogus", "indeterminate"] as const;
export type SecurityStatus = (typeof SECURITY_STATUSES)[number];

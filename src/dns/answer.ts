import { NONE } from "./message";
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
  /** The aliases that were followed, then the records that were asked for. */
  readonly records: RRset;
  /** The NS records of the zone that answered. */
  readonly servers: RRset;
  /** In a referral, the NS records of the child zone. */
  readonly delegation: RRset;
  /** Addresses of the names that the lists above point to. */
  readonly addresses: RRset;
  /** In a negative answer, the zone's SOA, whose TTL says how long the "no" may be kept. */
  readonly soa: ResourceRecord | undefined;
  /**
   * Set where the same question will get the same answer again: for as long as the server's files stay as they are or,
   * from a cache, for `ttl` seconds with the TTLs counting down from `since`.
   */
  readonly repeats: "always" | { readonly since: number; readonly ttl: number } | undefined;
  /** Why there is no ordinary answer: an Extended DNS Error (RFC 8914) and a sentence. */
  readonly reason: { readonly code: number; readonly text: string } | undefined;
}

/** The Extended DNS Errors that dnslab gives (RFC 8914 §4). */
export const ExtendedError = {
  OTHER: 0,
  CACHED_ERROR: 13,
  NOT_READY: 14,
  BLOCKED: 15,
  PROHIBITED: 18,
  NOT_AUTHORITATIVE: 20,
  UNREACHABLE: 22,
} as const;

export function answer(status: Status, parts: Partial<Answer> = {}): Answer {
  return {
    status,
    authoritative: parts.authoritative ?? false,
    records: parts.records ?? NONE,
    servers: parts.servers ?? NONE,
    delegation: parts.delegation ?? NONE,
    addresses: parts.addresses ?? NONE,
    soa: parts.soa,
    repeats: parts.repeats,
    reason: parts.reason,
  };
}

export const errorAnswer = (status: Status, code: number, text: string): Answer =>
  answer(status, { reason: { code, text } });

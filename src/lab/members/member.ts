// What a supervisor needs of whatever runs at one of the lab's addresses, in whichever process that is.

import type { Address } from "../../dns/address";
import type { SecurityStatus } from "../../dns/answer";
import type { Bytes } from "../../dns/bytes";
import type { LabKeys } from "../../dnssec/lab-keys";
import type { Switches } from "../../formats/configs/switches";
import type { Problem } from "../../formats/problems";
import type { CacheEntry } from "../../resolver/cache-entry";
import type { Listener, ServerEvent } from "../../runtime/events";
import type { Remote } from "../../runtime/rpc";
import type { Platform, Runtime } from "../../runtime/runtime";
import type { Credentials } from "../../runtime/sockets";
import type { Fault } from "../../server/faults";
import type { ServerOptions } from "../../server/server";
import type { ZoneStatus } from "../../server/zones/zones";
import type { Plan, PlanClient, PlanEntry } from "../topology/plan";
import type { Program, Topology } from "../topology/topology";

/** All that a member is told. It is plain data. */
export interface MemberSpec {
  readonly entry: PlanEntry;
  readonly program: Program;
  /** The lab's root, and its topology's folder. */
  readonly root: string;
  readonly folder: string;
  readonly generated?: Topology["generated"];
  /** The member's own log folder; without one it writes no logs. */
  readonly logs: string | undefined;
  readonly clockOffset: number;
  readonly faults: readonly Fault[];
  /** Those that have been set over its config's. */
  readonly switches: Partial<Switches>;
  readonly keys: LabKeys;
  /** The serials that it served before it was last stopped. */
  readonly lastSerials: Readonly<Record<string, number>>;
}

export interface MemberStatus {
  /** `SP`, `SS`, `SP+SS` or `SR`; for other members, a word for what they are. */
  readonly role: string;
  readonly zones: readonly ZoneStatus[];
  /** Queries received since it started. */
  readonly queries: number;
  readonly cached: number;
  /** Those that are not at their default, as `name=value`. */
  readonly switches?: readonly string[] | undefined;
  readonly reverseTree?: string | undefined;
  /** It resolves every name, whether or not it holds zones too. */
  readonly recurses?: boolean | undefined;
  /** The hosts that its own zones name as their servers, each with an address. */
  readonly nameServers?: readonly (Address & { readonly host: string })[] | undefined;
  /** The first error in its files as they were last read. It still serves what they said before. */
  readonly fileError?: string | undefined;
}

export interface CacheSummary {
  readonly name: string;
  /** `*` where the name does not exist at all. */
  readonly type: string;
  readonly kind: CacheEntry["kind"] | "delegation";
  /** Seconds left. */
  readonly ttl: number;
  readonly values: readonly string[];
  /** What validation made of it. */
  readonly security?: SecurityStatus | undefined;
  /** The lab address of the server that supplied it. */
  readonly source: string;
  /** Only where the config names its views. */
  readonly view?: string | undefined;
}

export interface ZoneListing {
  readonly origin: string;
  readonly records: number;
  /** The first records, as database lines. */
  readonly lines: readonly string[];
  readonly view?: string | undefined;
}

/** What a server's own zones say of a name and type, for comparing with a cache. */
export interface AuthoritativeData {
  readonly zone: string;
  readonly kind: CacheSummary["kind"];
  readonly values: readonly string[];
}

/** A zone that a member signs, or serves signed from its file. */
export interface SignedZone {
  /** Its `Name.key`. */
  readonly key: Bytes;
  readonly hasLabKeys: boolean;
  /** The data of the DS records that its parent should have. */
  readonly ds: readonly Bytes[];
  readonly keyTags: readonly number[];
  /** The TTL of its DNSKEY set, the longest in the zone, and that of each delegation by its `Name.key`. */
  readonly ttls: { readonly keys: number; readonly longest: number; readonly cuts: Readonly<Record<Bytes, number>> };
}

/** Whether a server is to listen for TLS, and whom it asks over TLS. */
export interface TlsNeeds {
  readonly listens: boolean;
  readonly upstreams: readonly Address[];
}

/** A lab's own certificate authority. */
export interface CertificateAuthority {
  /** Its certificate, in PEM. */
  readonly ca: string;
  issue(names: readonly string[]): Promise<Credentials>;
}

export interface Loaded {
  readonly tls?: TlsNeeds | undefined;
  /** It signs a zone, or validates. */
  readonly usesDnssec?: boolean;
  readonly problems: readonly Problem[];
  /** The files whose saving should reload it. */
  readonly files: readonly string[];
}

export interface MemberApi {
  /** Resolves when it answers. Throws a UserError where it cannot start. */
  start(): Promise<Loaded>;
  /** Called once the whole lab answers, and again while that helps: secondaries with no copy try to get one. */
  begin(): Promise<void>;
  stop(reason: string): Promise<void>;
  status(): MemberStatus;
  reload(): Promise<Loaded>;
  /** Moves its clock to this far ahead of the machine's. Resolves when the checks that this set off are over. */
  setClock(offset: number): Promise<void>;
  setFaults(faults: readonly Fault[]): void;
  addClient(client: PlanClient): void;
  setSwitches(switches: Partial<Switches>): TlsNeeds | undefined;
  /** Trusts the lab's authority. With `credentials`, it also listens for TLS and HTTPS. */
  setCertificates(ca: string, credentials?: Credentials): Promise<void>;
  cache(most: number): CacheSummary[];
  flushCache(): void;
  /** Takes the lab's keys and DS records, and says what it now signs. */
  setKeys(keys: LabKeys): Promise<SignedZone[]>;
  /** Resolves when its zones' changes have been announced, and its own checks are over. */
  settled(): Promise<void>;
  /** Something in the lab has changed, so a lookup that has just failed may work now. */
  forgetFailures(): void;
  zones(most: number): ZoneListing[];
  authoritativeData(
    questions: readonly { readonly name: string; readonly type: string }[],
  ): (AuthoritativeData | null)[];
}

/** A member's log files. */
export interface MemberLogs extends Listener {
  /** Wraps a server's `load`, so that its config's LG lines take effect. */
  following(load: ServerOptions["load"]): ServerOptions["load"];
  close(): Promise<void>;
}

/** What a lab needs of its host. Without the optional parts it runs in one process, and keeps its logs in memory. */
export interface LabPlatform extends Platform {
  /** The id of the host's process, or 0. */
  readonly pid: number;
  openLogs?(folder: string, server: string, onError: (text: string) => void): MemberLogs;
  /** Without it, nothing is really encrypted, and a certificate is a list of names. */
  certificateAuthority?(lab: string): Promise<CertificateAuthority>;
  /** Runs someone else's program as a member. */
  commandMember?(spec: MemberSpec, command: string, context: MemberContext): Promise<MemberApi>;
  /** Runs a member in a process of its own. */
  spawn?(spec: MemberSpec, plan: Plan, listener: MemberListener): Promise<MemberHandle>;
}

/** What a member is given to work with. */
export interface MemberContext {
  readonly runtime: Runtime;
  readonly platform: Platform;
  readonly plan: Plan;
  readonly aliases: ReadonlyMap<string, readonly string[]>;
  readonly logs: MemberLogs | undefined;
  /** For a member that finds it cannot go on. */
  crashed(reason: string): void;
}

/** A running member, as its supervisor holds it. */
export interface MemberHandle {
  readonly api: Remote<MemberApi>;
  readonly pid: number | undefined;
  /** Stops it, by force if need be. Resolves when it is gone. */
  stop(reason: string): Promise<void>;
}

export interface MemberListener {
  events(events: readonly ServerEvent[]): void;
  /** It has ended; `crash` says why, unless it ended in good order. */
  ended(crash: string | undefined): void;
}

// What a server is told to be. There is one model, and two notations for it: the course's, and BIND's named.conf.

import type { Address } from "../../dns/address";
import type { Name } from "../../dns/name";
import type { RRset } from "../../dns/record";
import type { Place } from "../problems";
import type { AccessRule } from "./access";
import type { Switches } from "./switches";
import type { TsigKey } from "./tsig-key";

export interface FileLine {
  readonly file: string;
  readonly place: Place;
}

export interface AddressLine {
  readonly domain: Name;
  readonly server: Address;
  readonly place: Place;
}

/** In place of a path: the lab provides it. */
export const AUTO = "auto";
export const isAuto = ({ file }: FileLine): boolean => file.toLowerCase() === AUTO;

export type Notation = "course" | "bind";

export interface Config {
  readonly notation: Notation;
  /** The first that matches a client serves it. A config that names no view has one, for everybody. */
  readonly views: readonly ViewConfig[];
  /** Those whose requests get no response at all. */
  readonly blackhole?: AccessRule | undefined;
  /** The addresses on which BIND would listen, and the port, where it names one. */
  readonly listening: readonly AccessRule[];
  readonly port?: number | undefined;
  /** Where BIND's relative paths start. */
  readonly directory?: string | undefined;
  /** A log with no domain is for everything else. */
  readonly logs: readonly (FileLine & { readonly domain: Name | undefined })[];
  readonly switches: readonly { readonly switches: Partial<Switches>; readonly place: Place }[];
  /** Settings that are valid, and have no effect here. Each is listed once. */
  readonly ignored: readonly { readonly setting: string; readonly place: Place }[];
  /** How many lines or statements it has. */
  readonly size: number;
}

export interface ViewConfig {
  readonly name: string | undefined;
  readonly place: Place;
  /** Who gets this view, at which of the server's addresses, and whether only with RD. */
  readonly clients?: AccessRule | undefined;
  readonly destinations?: AccessRule | undefined;
  readonly isRecursiveOnly?: boolean;
  /** All that a request may be signed with. */
  readonly keys: readonly TsigKey[];

  readonly primaries: readonly PrimaryConfig[];
  readonly secondaries: readonly SecondaryConfig[];
  /** Zones that an earlier view holds. */
  readonly borrowed: readonly { readonly domain: Name; readonly view: string }[];
  /** Zones that are served with no names in them, so that their queries stay off the internet (RFC 6303). */
  readonly emptyZones: readonly Name[];
  /** If there are any, only names at or under these are answered from its zones. */
  readonly domains: readonly AddressLine[];
  /** Who may query a zone that has no rule of its own. */
  readonly queries?: AccessRule | undefined;

  /** It resolves every name that is not in its zones. Without this, it resolves only those that it forwards. */
  readonly recurses: boolean;
  /** Who may have it ask other servers, and who may have answers from its cache. */
  readonly recursion?: AccessRule | undefined;
  readonly cache?: AccessRule | undefined;
  readonly rootLists: readonly FileLine[];
  readonly forwarding: readonly Forwarding[];
  /** Servers that are asked for a domain, in place of the way from the root. */
  readonly shortcuts: readonly AddressLine[];
  /** Files of trust anchors, or `auto`; and anchors that stand in the config itself. */
  readonly anchorFiles: readonly FileLine[];
  readonly anchors: RRset;

  /** Block lists and allow lists. */
  readonly lists: readonly (FileLine & { readonly allows: boolean })[];
  readonly policies: readonly ResponsePolicy[];
  /** The first that matches a set of records gives its order. With none, the zone's order holds. */
  readonly orders: readonly OrderRule[];
  /** Which answers leave out the zone's NS records; `yes` leaves out the addresses too. */
  readonly minimal: "no" | "no-auth" | "no-auth-recursive" | "yes";
  readonly rateLimit?: RateLimit | undefined;
}

export interface RemoteServer {
  readonly server: Address;
  /** What is sent to it is signed with this. */
  readonly key?: TsigKey | undefined;
  readonly place: Place;
}

interface ZoneSettings {
  readonly domain: Name;
  readonly place: Place;
  readonly queries?: AccessRule | undefined;
  /** A transfer must pass all of these. */
  readonly transfers: readonly AccessRule[];
  /** Who gets a NOTIFY. */
  readonly notified: readonly RemoteServer[];
  /** Set where the hosts of its NS records get one too. It gives the key for each. */
  readonly notifiesServers?: ((address: string) => TsigKey | undefined) | undefined;
}

export interface PrimaryConfig extends ZoneSettings, FileLine {
  readonly role: "primary";
  readonly updates: AccessRule;
  /** If set, each record of an update must be granted by the first of these rules that matches it. */
  readonly updatePolicy?: readonly UpdateRule[] | undefined;
  /** Keep it signed, with the keys in this folder or with `auto` ones. */
  readonly signing?: (FileLine & { readonly makesKeys?: boolean }) | undefined;
  /** BIND would not load it with a bad host name in it. */
  readonly checksNames?: boolean;
  /** It comes with every BIND, as the zone for localhost does, and so is no part of anyone's hierarchy. */
  readonly isStock?: boolean;
}

export interface SecondaryConfig extends ZoneSettings {
  readonly role: "secondary";
  readonly primaries: readonly RemoteServer[];
  /** What each NOTIFY must pass; and who may send one besides the primaries. */
  readonly notifyRule?: AccessRule | undefined;
  readonly otherNotifiers?: AccessRule | undefined;
}

export type ZoneConfig = PrimaryConfig | SecondaryConfig;

export interface UpdateRule {
  readonly grants: boolean;
  /** The key's name, which may be a wildcard. */
  readonly identity: Name;
  readonly scope: "name" | "subdomain" | "wildcard" | "self" | "selfsub" | "selfwild";
  readonly name: Name;
  /** With none, all but SOA, NS and RRSIG. */
  readonly types: readonly number[];
}

export interface Forwarding {
  readonly domain: Name;
  /** With none, the domain is not forwarded, even if one above it is. */
  readonly servers: readonly Address[];
  /** Where no forwarder answers, the resolver goes on by itself. */
  readonly fallsBack: boolean;
  readonly place: Place;
}

export interface ResponsePolicy {
  /** The zone that holds its rules. */
  readonly domain: Name;
  /** What is done in place of each rule's own action, as the target of a CNAME. */
  readonly override: Name | undefined;
  readonly isRecursiveOnly: boolean;
}

export interface OrderRule {
  readonly type: number | undefined;
  /** It may be a wildcard. */
  readonly name: Name | undefined;
  readonly order: "fixed" | "random" | "cyclic";
}

export interface RateLimit {
  /** Like responses a second to one network. */
  readonly rate: number;
  /** Of those over the limit, one in this many is sent empty with TC. With 0, none is. */
  readonly slip: number;
  readonly exempt?: AccessRule | undefined;
  /** What a trace calls it. */
  readonly setting: string;
}

/** A view that does nothing. A reader sets over it what its notation can say. */
export const emptyView = (place: Place): ViewConfig => ({
  name: undefined,
  place,
  keys: [],
  primaries: [],
  secondaries: [],
  borrowed: [],
  emptyZones: [],
  domains: [],
  recurses: false,
  rootLists: [],
  forwarding: [],
  shortcuts: [],
  anchorFiles: [],
  anchors: [],
  lists: [],
  policies: [],
  orders: [],
  minimal: "no",
});

export const zonesIn = ({ primaries, secondaries }: ViewConfig): ZoneConfig[] => [...primaries, ...secondaries];

/** The zones that its author gave a server, in all of its views. */
export const ownZones = ({ views }: Config): ZoneConfig[] =>
  views.flatMap(zonesIn).filter((zone) => zone.role === "secondary" || !zone.isStock);

/** It holds no zone, and only resolves. */
export const isResolver = (config: Config): boolean =>
  config.views.some(({ recurses }) => recurses) && ownZones(config).length === 0;

/** The access rules of a view and of its zones. Where several have one list, the last stands for them. */
export function rulesIn(view: ViewConfig): AccessRule[] {
  const rules = [
    ...[view.clients, view.destinations, view.queries, view.cache, view.recursion],
    ...zonesIn(view).flatMap((zone) => [zone.queries, ...zone.transfers, "updates" in zone ? zone.updates : undefined]),
  ];
  return [...new Map(rules.flatMap((rule) => (rule ? [[rule.list, rule] as const] : []))).values()];
}

// Who may do something: BIND's address match lists. The course's SS, TK and UP lines are read into them too.

import { formatIP, isInNetwork, LOCALHOST, type Network, parseIP, parseNetwork } from "../../dns/address";
import type { Bytes } from "../../dns/bytes";
import type { Name } from "../../dns/name";
import type { Place } from "../problems";
import { sameKey, type TsigKey } from "./tsig-key";

export type MatchElement = { readonly isNegated: boolean } & (
  | { readonly kind: "any" | "localhost" | "localnets" }
  | { readonly kind: "network"; readonly network: Network }
  /** `key` is missing where no key of that name is defined. */
  | { readonly kind: "key"; readonly name: Name; readonly key: TsigKey | undefined }
  | { readonly kind: "list"; readonly list: MatchList; readonly name?: string }
);

export type MatchList = readonly MatchElement[];

export interface AccessRule {
  /** Its keyword, such as `allow-recursion`. */
  readonly setting: string;
  readonly list: MatchList;
  /** Nothing for a default. */
  readonly place: Place | undefined;
  /** Why a client is refused, for a rule that is not written as a list. */
  readonly why?: (client: Client) => string;
}

/** The machine that a server runs on. */
export interface Host {
  /** What `localhost` and `localnets` stand for. */
  readonly interfaces: readonly Network[];
  /** In a lab, a client on 127.0.0.1 is a user on the server's own machine, and so has this address too. */
  readonly own?: string | undefined;
  /** A lab's server sends from one address. If its machine has others, it counts as sending from those too. */
  readonly aliases?: ReadonlyMap<string, readonly string[]> | undefined;
}

/** The sender of a request, as one server sees it. */
export interface Client {
  readonly address: string;
  /** The key that the request is signed with. */
  readonly key: TsigKey | undefined;
  readonly host: Host;
}

/** A topology gives no netmasks, so each server is taken to be in a /24, as in most homework. */
export const labHost = (address: string, aliases?: Host["aliases"]): Host => ({
  interfaces: [`${LOCALHOST}/8`, ...[address, ...(aliases?.get(address) ?? [])].map((each) => `${each}/24`)].map(
    parseNetwork,
  ),
  own: address,
  aliases,
});

export const ANYONE: MatchList = [{ kind: "any", isNegated: false }];
export const NOBODY: MatchList = [{ kind: "any", isNegated: true }];

export const hostElement = (address: string): MatchElement => ({
  kind: "network",
  isNegated: false,
  network: parseNetwork(address),
});

/** The first element that matches decides: true, or false if it has a `!`. Nothing where none matches. */
export function match(list: MatchList, { address, key, host }: Client): boolean | undefined {
  if (list === ANYONE) return true;
  const addresses =
    address === LOCALHOST && host.own ? [address, host.own] : [address, ...(host.aliases?.get(address) ?? [])];
  const ips: readonly (Bytes | undefined)[] = addresses.map((each) => parseIP(each.replace(/%.*/, "")));
  // Named lists may use each other many times over, and each is tried only once.
  const inner = new Map<MatchList, boolean | undefined>();
  const isMatch = (element: MatchElement): boolean => {
    switch (element.kind) {
      case "any":
        return true;
      case "localhost":
        return host.interfaces.some(({ ip }) => ips.includes(ip));
      case "localnets":
        return host.interfaces.some((network) => ips.some((ip) => isInNetwork(ip, network)));
      case "network":
        return ips.some((ip) => isInNetwork(ip, element.network));
      case "key":
        return element.key !== undefined && sameKey(element.key, key);
      case "list":
        // A "no" from an inner list only means that the search goes on.
        if (!inner.has(element.list)) inner.set(element.list, decide(element.list));
        return inner.get(element.list) === true;
    }
  };
  const decide = (elements: MatchList): boolean | undefined => {
    const first = elements.find(isMatch);
    return first && !first.isNegated;
  };
  return decide(list);
}

/** Every element, with those of the inner lists. */
export function elementsOf(list: MatchList): MatchElement[] {
  const lists = new Set([list]);
  for (const each of lists) for (const element of each) if (element.kind === "list") lists.add(element.list);
  return [...lists].flat();
}

export const hasKeys = ({ list }: AccessRule): boolean => elementsOf(list).some(({ kind }) => kind === "key");

export const isClosed = ({ list }: AccessRule): boolean =>
  elementsOf(list).every(({ kind, isNegated }) => isNegated || kind === "list");

/** A setting and where it stands: `allow-query (named.conf.options:12)`. */
export const cite = (setting: string, { path, line }: Place): string =>
  `${setting} (${path.slice(path.lastIndexOf("/") + 1)}:${line})`;

export function describeClient({ address, key, host }: Client): string {
  const who = address === LOCALHOST && host.own ? `the server's own machine (${address} and ${host.own})` : address;
  return key ? `${who} with the key ${key.name}` : who;
}

/** Why the rule keeps a client out. Nothing where it lets it in. */
export function refusal(rule: AccessRule | undefined, client: Client): string | undefined {
  if (!rule || match(rule.list, client)) return undefined;
  if (rule.why) return rule.why(client);
  const where = rule.place
    ? cite(rule.setting, rule.place)
    : `${rule.setting}, which is ${formatList(rule.list)} by default`;
  return `${describeClient(client)} is not in ${where}${!client.key && hasKeys(rule) ? ", and the request has no key" : ""}`;
}

/** In named.conf's syntax. A named list is given by its name. */
export function formatList(list: MatchList): string {
  const format = (element: MatchElement): string => {
    if (element.kind === "list") return element.name === undefined ? formatList(element.list) : `"${element.name}"`;
    if (element.kind === "key") return `key "${element.name}"`;
    if (element.kind !== "network") return element.kind;
    const { ip, bits } = element.network;
    return bits === 8 * ip.length ? formatIP(ip) : `${formatIP(ip)}/${bits}`;
  };
  const words = list.map((each) =>
    !each.isNegated ? format(each) : each.kind === "any" ? "none" : `!${format(each)}`,
  );
  return `{ ${words.join("; ") || "none"}; }`;
}

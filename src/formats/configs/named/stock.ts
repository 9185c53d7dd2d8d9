// What comes with every BIND. A student's folder seldom has these files, and is not blamed for that.

import { Name } from "../../../dns/name";

const nameOf = (path: string): string => path.slice(path.lastIndexOf("/") + 1);

/** Debian's and Red Hat's parts of named.conf, and the key that the package makes for rndc. */
export const isStockInclude = (path: string): boolean =>
  /^(named\.conf\.(options|local|default-zones|root-hints)|zones\.rfc1918|named\.rfc1912\.zones|named\.root\.key|bind\.keys|rndc\.key|bind\.config)$/.test(
    nameOf(path),
  );

/** Whether an included file that is not here may define a key of this name, or else an ACL or a list of servers. */
export function mayDefine(path: string, key?: string): boolean {
  if (nameOf(path) === "rndc.key") return /^rndc-key\.?$/i.test(key ?? "");
  const isKnown = isStockInclude(path) && !/\.(options|local)$/.test(path);
  return !isKnown && (key !== undefined || !path.endsWith(".key"));
}

/** Where a server with no hint zone of its own has the root's hints. */
export const USUAL_HINTS = ["/usr/share/dns/root.hints", "/etc/bind/db.root"];

export const isStockData = (path: string): boolean =>
  /^(db\.(local|127|0|255|empty|root|cache)|named\.(ca|root|cache|empty|localhost|loopback)|root\.hints?|localhost\.zone|127\.0\.0\.zone)$/.test(
    nameOf(path),
  );

/** The zones for localhost and broadcast (RFC 1912 §4.1), and the empty ones of `zones.rfc1918`. */
export const isStockZone = (zone: Name, file: string): boolean =>
  /^(localhost(\.localdomain)?|(0|255|127|(1\.)?0\.0\.127)\.in-addr\.arpa|[01](\.0){30,31}\.ip6\.arpa)\.$/i.test(
    String(zone),
  ) || /^(db|named)\.empty$/.test(nameOf(file));

const range = (first: number, last: number): number[] => Array.from({ length: last - first + 1 }, (_, i) => first + i);

/** The zones that a recursive BIND serves empty unless it is told otherwise (RFC 6303, 7793, 8375 and 9462). */
export const emptyZoneNames = (): Name[] =>
  [
    ...[
      ..."10 168.192 0 127 254.169 2.0.192 100.51.198 113.0.203 255.255.255.255".split(" "),
      ...range(16, 31).map((n) => `${n}.172`),
      ...range(64, 127).map((n) => `${n}.100`),
    ].map((network) => `${network}.in-addr.arpa`),
    ...[`0${".0".repeat(31)}`, `1${".0".repeat(31)}`, ..."d.f 8.e.f 9.e.f a.e.f b.e.f 8.b.d.0.1.0.0.2".split(" ")].map(
      (network) => `${network}.ip6.arpa`,
    ),
    ...["empty.as112.arpa", "home.arpa", "resolver.arpa"],
  ].map((text) => Name.parse(text));

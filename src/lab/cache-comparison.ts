// A server's cache beside what the lab's primaries say now.

import { Name } from "../dns/name";
import type { Lab } from "./lab";
import type { AuthoritativeData, CacheSummary } from "./members/member";

export interface CacheLine extends CacheSummary {
  /** Where the authority now says something else: what it says. */
  readonly outdated: {
    readonly server: string;
    readonly kind: AuthoritativeData["kind"];
    readonly values: readonly string[];
  } | null;
}

export async function cacheView(lab: Lab, server: string, most: number): Promise<CacheLine[]> {
  const entries = await lab.server(server).require().cache(most);
  const primaries = (await lab.status()).filter(
    ({ state, zones }) => state === "up" && zones.some((zone) => zone.role === "SP"),
  );
  const answers = await Promise.all(
    primaries.map(async ({ name, zones }) => {
      const origins = zones.filter((zone) => zone.role === "SP").map((zone) => zone.origin);
      const own = origins.map((origin) => Name.parse(origin));
      const asked = entries.filter((entry) => own.some((origin) => Name.parse(entry.name).isWithin(origin)));
      const authoritativeData = asked.length === 0 ? [] : await lab.server(name).require().authoritativeData(asked);
      return asked.flatMap((entry, i) => {
        const authoritative = authoritativeData[i];
        return authoritative && origins.includes(authoritative.zone) ? [{ entry, server: name, authoritative }] : [];
      });
    }),
  );

  // The deepest zone speaks for a name; for a delegation or a DS set, the deepest above it (RFC 4035 §2.4).
  const best = new Map<CacheSummary, { readonly server: string; readonly authoritative: AuthoritativeData }>();
  for (const { entry, ...answer } of answers.flat()) {
    const { zone } = answer.authoritative;
    const isParents = entry.kind === "delegation" || entry.type === "DS";
    if (isParents && Name.parse(zone).equals(Name.parse(entry.name))) continue;
    if (zone.length > (best.get(entry)?.authoritative.zone.length ?? 0)) best.set(entry, answer);
  }
  return entries.map((entry) => {
    const answer = best.get(entry);
    const outdated =
      answer && differs(entry, answer.authoritative)
        ? { server: answer.server, kind: answer.authoritative.kind, values: answer.authoritative.values }
        : null;
    return { ...entry, outdated };
  });
}

function differs(entry: CacheSummary, authoritative: AuthoritativeData): boolean {
  // A referral says only that the zone's own primary is down or is not dnslab's, so there is nothing to compare with.
  if (authoritative.kind === "delegation" && entry.kind !== "delegation") return false;
  // A port in an address does not travel in RFC 1035.
  const said = ({ values }: CacheSummary | AuthoritativeData): string =>
    values
      .map((value) => value.toLowerCase().replace(/^([\d.]+):\d+$/, "$1"))
      .sort()
      .join("\n");
  return said(entry) !== said(authoritative) || (entry.values.length === 0 && entry.kind !== authoritative.kind);
}

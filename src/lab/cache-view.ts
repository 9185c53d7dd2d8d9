// A server's cache beside what the lab's primaries say now.
import { Name } from "../dns/name";
import type { Lab } from "./lab";
import type { CacheEntry, Verdict } from "./member";

export interface CacheLine extends CacheEntry {
  /** Where the authority now says something else: what it says. */
  readonly outdated: {
    readonly server: string;
    readonly kind: Verdict["kind"];
    readonly values: readonly string[];
  } | null;
}

export async function cacheView(lab: Lab, server: string, most: number): Promise<CacheLine[]> {
  const entries = await lab.slot(server).require().cache(most);
  const primaries = (await lab.status()).filter(
    ({ state, zones }) => state === "up" && zones.some((zone) => zone.role === "SP"),
  );
  const opinions = await Promise.all(
    primaries.map(async ({ name, zones }) => {
      const origins = zones.filter((zone) => zone.role === "SP").map((zone) => zone.origin);
      const own = origins.map((origin) => Name.parse(origin));
      const asked = entries.filter((entry) => own.some((origin) => Name.parse(entry.name).isWithin(origin)));
      const verdicts = asked.length === 0 ? [] : await lab.slot(name).require().verdicts(asked);
      return asked.flatMap((entry, i) => {
        const verdict = verdicts[i];
        return verdict && origins.includes(verdict.zone) ? [{ entry, server: name, verdict }] : [];
      });
    }),
  );

  // The deepest zone speaks for a name; for a delegation, the deepest above it.
  const best = new Map<CacheEntry, { readonly server: string; readonly verdict: Verdict }>();
  for (const { entry, ...opinion } of opinions.flat()) {
    const { zone } = opinion.verdict;
    if (entry.kind === "delegation" && Name.parse(zone).equals(Name.parse(entry.name))) continue;
    if (zone.length > (best.get(entry)?.verdict.zone.length ?? 0)) best.set(entry, opinion);
  }
  return entries.map((entry) => {
    const opinion = best.get(entry);
    const outdated =
      opinion && differs(entry, opinion.verdict)
        ? { server: opinion.server, kind: opinion.verdict.kind, values: opinion.verdict.values }
        : null;
    return { ...entry, outdated };
  });
}

function differs(entry: CacheEntry, verdict: Verdict): boolean {
  // A referral says only that the zone's own primary is down or is not dnslab's, so there is nothing to compare with.
  if (verdict.kind === "delegation" && entry.kind !== "delegation") return false;
  // A port in an address does not travel in RFC 1035.
  const said = ({ values }: CacheEntry | Verdict): string =>
    values
      .map((value) => value.toLowerCase().replace(/^([\d.]+):\d+$/, "$1"))
      .sort()
      .join("\n");
  return said(entry) !== said(verdict) || (entry.values.length === 0 && entry.kind !== verdict.kind);
}

/** A cache entry's name, type, TTL, supplier and value, as a table shows them. */
export function cacheRow(
  { name, type, ttl, source, outdated, ...entry }: CacheLine,
  nameOf: (address: string) => string | undefined,
): string[] {
  const say = ({ kind, values }: Pick<CacheEntry, "kind" | "values">): string =>
    kind === "no-data"
      ? "(no such record)"
      : kind === "no-such-name"
        ? "(no such name)"
        : `${kind === "delegation" ? "(delegation) " : ""}${values.join(", ")}`;
  return [
    name,
    type,
    String(ttl),
    nameOf(source) ?? source,
    outdated ? `! ${say(entry)}; ${outdated.server} now says ${say(outdated)}` : say(entry),
  ];
}

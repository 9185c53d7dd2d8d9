import type { CacheLine } from "../lab/cache-comparison";
import type { CacheSummary } from "../lab/members/member";

/** A cache entry's name, type, TTL, supplier and value, as a table shows them. */
export function cacheRow(
  { name, type, ttl, source, outdated, security, view, ...entry }: CacheLine,
  nameOf: (address: string) => string | undefined,
): string[] {
  const say = ({ kind, values }: Pick<CacheSummary, "kind" | "values">): string =>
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
    outdated
      ? `! ${say(entry)}; ${outdated.server} now says ${say(outdated)}`
      : `${say(entry)}${security ? ` [${security}]` : ""}${view === undefined ? "" : ` (view ${view})`}`,
  ];
}

// A server's block and allow lists as one response policy zone, which is how BIND filters.

import { attempt } from "../../dns/bytes";
import { Name } from "../../dns/name";
import { type ListFile, Rules } from "../../filter/rules";
import { ListReader } from "../../formats/lists/block-list";
import { eachLine } from "../../formats/text-file";

export const POLICY_ZONE = "rpz";

/** In a policy zone the closest name decides, and in dnslab the highest rank. So each name gets the verdict that dnslab gives it. */
export function policyZone(lists: readonly ListFile[], known: readonly Name[]): { text: string; patterns: number } {
  const rules = new Rules();
  const names = new Map<string, Name>();
  let patterns = 0;
  for (const list of lists) {
    for (const _ of rules.read(list));
    const reader = new ListReader();
    eachLine(list.text, (line) => {
      const reading = reader.read(line);
      for (const { domain } of typeof reading === "string" ? [] : reading) {
        const name = domain.includes("*")
          ? undefined
          : attempt(() => Name.parse(`${domain}.${POLICY_ZONE}`) && Name.parse(domain));
        // A wildcard does not reach past a name that exists (RFC 4592), so the names above a rule get their own.
        if (name instanceof Name) for (let at = name; !at.isRoot; at = at.parent) names.set(at.key, at);
        else patterns++;
      }
    });
  }
  // A policy zone has no patterns, but a sealed lab has only so many names for one to match.
  for (const name of patterns > 0 ? known : [])
    if (rules.match(name) && name.wire.length < 251) names.set(name.key, name);
  const lines = [...names.values()].flatMap((name) => {
    const owner = String(name).slice(0, -1);
    const below = name.wire.length < 249 ? rules.match(name.child("*")) : undefined;
    return [[owner, rules.match(name)] as const, [`*.${owner}`, below] as const].flatMap(([written, match]) =>
      match ? [`${written} CNAME ${match.blocks ? "." : "rpz-passthru."}\n`] : [],
    );
  });
  const head = "$TTL 60\n@ SOA localhost. hostmaster.localhost. 1 3600 600 86400 60\n@ NS localhost.\n";
  return { text: head + lines.join(""), patterns };
}

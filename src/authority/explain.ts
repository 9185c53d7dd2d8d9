import type { Answer } from "../dns/answer";
import type { Question } from "../dns/message";
import { targetOf } from "../dns/record";
import { ANY, CNAME, DNAME, typeName } from "../dns/types";
import type { Zone } from "../dns/zone";
import { closestEncloser } from "./zone-lookup";

/** Why a server that holds `zone` answers as it does, in a sentence for a trace. */
export function explainAnswer(
  { name, type }: Question,
  { status, records, delegation, reason }: Answer,
  zone: Zone | undefined,
): string {
  if (reason || !zone) return `Refused: ${reason?.text}.`;
  const { origin } = zone;
  // An alias that is itself what was asked for is not followed.
  const isAsked = type === CNAME.code || (type === ANY.code && records[0]?.type === CNAME.code);
  const aliases = isAsked ? [] : records.filter((record) => record.type === CNAME.code);
  const last = aliases.map(targetOf).at(-1) ?? name;
  const via = aliases.length > 0 ? `${name} is an alias for ${last}; ` : "";
  if (status === "referral")
    return `${via}${origin.isRoot ? "The root zone" : origin} has delegated ${delegation[0]?.name}, so the reply names that zone's servers.`;
  if (status === "no-such-name") return `${via}${last} does not exist in ${origin}`;
  if (status === "name-too-long") return `A DNAME in ${origin} would make the name longer than 255 bytes.`;
  const wildcard = zone.node(last) || !last.isWithin(origin) ? undefined : closestEncloser(zone, last).child("*");
  if (status === "no-data") {
    const subject = wildcard ? `${last} matches the wildcard ${wildcard}, which` : `${last} exists in ${origin}, but`;
    return `${via}${subject} has no ${type === ANY.code ? "records" : `${typeName(type)} record`}.`;
  }
  if (aliases.some((alias) => alias.name.equals(last)))
    return `The aliases of ${name} lead back to ${last}, so the server gives each of them once and stops.`;
  if (aliases.length > 0 && records.at(-1)?.type === CNAME.code) return `${via}the asker must follow it from there.`;
  if (wildcard && records[0]?.type === DNAME.code && isAsked)
    return `The DNAME of ${records[0].name} makes ${name} an alias.`;
  return wildcard
    ? `${via}${last} is not in ${origin} by name, but matches the wildcard ${wildcard}, so the server answers with that one's records.`
    : `${via}${last} is in this server's own zone ${origin}, so it answers with authority.`;
}

import type { Answer } from "../dns/answer";
import type { Question } from "../dns/message";
import type { Name } from "../dns/name";
import { storedType, targetOf } from "../dns/record";
import { CNAME, typeName } from "../dns/types";

/** Why a server that holds `zone` answers as it does, in a sentence for a trace. */
export function explainAnswer(
  { name, type }: Question,
  { status, records, delegation, reason }: Answer,
  zone: Name | undefined,
): string {
  if (reason) return `Refused: ${reason.text}.`;
  const alias = type === CNAME.code ? undefined : records.findLast((record) => record.type === CNAME.code);
  const last = (alias && targetOf(alias)) ?? name;
  const via = alias ? `${name} is an alias for ${last}; ` : "";
  if (status === "referral")
    return `${via}${zone?.isRoot ? "The root zone" : zone} has delegated ${delegation[0]?.name}, so the reply names that zone's servers.`;
  if (status === "no-such-name") return `${via}${last} does not exist in ${zone}`;
  if (status === "no-data") return `${via}${last} exists in ${zone}, but has no ${typeName(type)} record.`;
  if (status === "name-too-long") return `A DNAME in ${zone} would make the name longer than 255 bytes.`;
  const isComplete = !alias || records.at(-1)?.type === storedType(type);
  return isComplete
    ? `${via}${last} is in this server's own zone ${zone}, so it answers with authority.`
    : `${via}the asker must follow it from there.`;
}

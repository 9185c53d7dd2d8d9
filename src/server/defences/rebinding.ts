// `rebinding=block`: a public name must not lead a browser to a host on its own network.
import { formatIP, networkTest, PRIVATE_NETWORKS } from "../../dns/address";
import { type Answer, answer, ExtendedError } from "../../dns/answer";
import { formatValue, isAddress, type ResourceRecord } from "../../dns/record";
import type { QueryContext } from "../query-context";

const isPrivateAddress = networkTest([...PRIVATE_NETWORKS, "0.0.0.0/8", "100.64.0.0/10", "::"]);

/** An IPv6 address may also be an IPv4 one in disguise. */
const isPrivate = (record: ResourceRecord): boolean =>
  isAddress(record) && isPrivateAddress(formatIP(record.data).replace(/^::ffff:(?=\d+\.)/, ""));

export function withoutPrivateAddresses(found: Answer, { question, task }: QueryContext): Answer {
  const blocked = found.records.filter(isPrivate);
  const addresses = found.addresses.filter((record) => !isPrivate(record));
  if (blocked.length === 0) return { ...found, addresses };
  const text = `${question.name} is a public name, and ${blocked.map(formatValue).join(", ")} is private (rebinding=block)`;
  task.notice("rebinding-blocked", text);
  const records = found.records.filter((record) => !isPrivate(record));
  const status = records.some(isAddress) ? "found" : "no-data";
  return answer(status, { records, servers: found.servers, addresses, reason: { code: ExtendedError.BLOCKED, text } });
}

// Dynamic updates, written much as for nsupdate, and sent inside a lab.

import { message, Opcode, question } from "../../src/dns/message";
import { Name } from "../../src/dns/name";
import { CLASS_ANY, CLASS_NONE, makeRecord } from "../../src/dns/record";
import { SOA, typeCode } from "../../src/dns/types";
import { readTsigKeys, writeTsigKey } from "../../src/formats/configs/tsig-key";
import { Problems } from "../../src/formats/problems";
import { exchange } from "../../src/runtime/exchange";
import { createRuntime } from "../../src/runtime/runtime";
import { TsigSession } from "../../src/transfer/tsig";
import { records } from "./zones";

export const keyFile = (name: string, secret = `the secret of ${name}`) =>
  writeTsigKey({ name: Name.parse(name), hash: "sha256", secret });

/** Each line is `add`, `delete`, `yxdomain`, `nxdomain`, `yxrrset` or `nxrrset`, and then `NAME [TYPE [VALUE]]`. */
export function updateOf(zone: string, lines: string) {
  const [answers, authorities] = [[], []];
  for (const line of lines.split("\n")) {
    const [verb, name, type = "ANY", value] = line.split(" ");
    const [whole] = value === undefined ? [] : records(line.slice(verb.length + 1));
    const bare = (recordClass: number) => makeRecord(Name.parse(name), typeCode(type), 0, "", recordClass);
    if (verb === "add") authorities.push(whole);
    else if (verb === "delete") authorities.push(whole ? { ...whole, ttl: 0, class: CLASS_NONE } : bare(CLASS_ANY));
    else answers.push(whole ? { ...whole, ttl: 0 } : bare(verb.startsWith("yx") ? CLASS_ANY : CLASS_NONE));
  }
  return message({ opcode: Opcode.UPDATE, questions: [question(Name.parse(zone), SOA.code)], answers, authorities });
}

/** The response, if one came that can be trusted. */
export async function sendUpdate(lab, server: string, zone: string, lines: string, keyText: string | null) {
  const runtime = createRuntime(lab.addressMap.routes(), lab.platform);
  const [key] = keyText ? readTsigKeys(keyText, "key", new Problems()) : [];
  const outcome = await exchange(runtime, {
    server: { ...lab.server(server).address, protocol: "dns" },
    query: updateOf(zone, lines),
    signer: key && (() => new TsigSession(runtime, key)),
    timeoutMs: 1000,
    task: runtime.events.task(),
  });
  return outcome.kind === "reply" ? outcome.reply : undefined;
}

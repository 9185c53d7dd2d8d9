// Tells a secondary that a zone has changed, so that it need not wait for its refresh timer (RFC 1996).

import { message, Opcode, question } from "../dns/message";
import { SOA } from "../dns/types";
import type { Zone } from "../dns/zone";
import type { TsigKey } from "../formats/configs/tsig-key";
import { exchange } from "../runtime/exchange";
import type { Peer } from "../runtime/routes";
import type { Runtime } from "../runtime/runtime";
import { TsigSession } from "./tsig";

const TRIES = 3;

export async function notify(
  runtime: Runtime,
  zone: Zone,
  secondary: Peer,
  timeoutMs: number,
  key?: TsigKey,
): Promise<void> {
  const task = runtime.events.task(zone.origin);
  const query = message({
    opcode: Opcode.NOTIFY,
    authoritative: true,
    questions: [question(zone.origin, SOA.code)],
    answers: [zone.soa],
  });
  task.notice("notify-sent", `${zone.origin} serial=${zone.serial} to ${secondary.address}`);
  for (let tries = 0; tries < TRIES; tries++) {
    const outcome = await exchange(runtime, {
      server: { ...secondary, protocol: "dns" },
      query,
      timeoutMs,
      signer: key && (() => new TsigSession(runtime, key)),
      task,
    });
    if (outcome.kind !== "silent" && outcome.kind !== "bad-reply") return;
  }
}

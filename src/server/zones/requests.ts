// The requests that concern a whole zone: NOTIFY, transfers and updates.

import { isEmpty } from "../../authority/update";
import { type Answer, answer, ExtendedError, errorAnswer } from "../../dns/answer";
import { Rcode, rcodeName } from "../../dns/message";
import { SOA } from "../../dns/types";
import type { Connection } from "../../runtime/connection";
import type { Runtime } from "../../runtime/runtime";
import { giveTransfer, heldSerial, shortTransferAnswer } from "../../transfer/axfr";
import { serialOf } from "../../transfer/ixfr";
import { TransferError, TransferReporter } from "../../transfer/transfer";
import type { SignedRequest } from "../../transfer/tsig";
import type { QueryContext, Roles } from "../answering";

export interface ZoneRequest extends QueryContext {
  /** Set where it has a good TSIG. */
  readonly signed: SignedRequest | undefined;
}

const refused = (reason: string): Answer => errorAnswer("refused", ExtendedError.PROHIBITED, reason);

export function takeNotify({ zones }: Roles, { query, question, peer, task, signed }: ZoneRequest): Answer {
  const soa = query.answers.find(({ type, data }) => type === SOA.code && data !== "");
  const unsigned = zones.lacksKey(question.name, signed?.key);
  if (unsigned) {
    task.notice("notify-refused", `${question.name} from ${peer.address}: ${unsigned}`);
    return refused(unsigned);
  }
  if (!zones.notified(question.name, peer, soa && serialOf(soa)))
    return refused(`no SP line names ${peer.address} as the primary of this zone`);
  task.notice("notify-received", `${question.name} from ${peer.address}`);
  return answer("found", { authoritative: true });
}

/** An answer where one message will do. Otherwise it sends the transfer itself. */
export function startTransfer(
  runtime: Runtime,
  { zones, faults }: Roles,
  request: ZoneRequest,
  connection: Connection | undefined,
): Answer | Promise<void> {
  const { query, question, peer, protocol, signed } = request;
  if (protocol !== "dns") return answer("not-implemented");
  const zone = zones.offer(question.name, peer, true, signed?.key);
  const report = new TransferReporter(runtime, "SP", peer, question.name);
  if (typeof zone === "string") {
    // As in BIND, "not my zone" has a code of its own, and so does a secondary that has no copy just now.
    const held = zones.catalog.get(question.name);
    const [rcode, code] = !held
      ? [Rcode.NOTAUTH, ExtendedError.NOT_AUTHORITATIVE]
      : held.zone
        ? [Rcode.REFUSED, ExtendedError.PROHIBITED]
        : [Rcode.SERVFAIL, ExtendedError.NOT_READY];
    report.failed(new TransferError(`${rcodeName(rcode)}: ${zone}`));
    return { ...errorAnswer("refused", code, zone), rcode };
  }
  const short = shortTransferAnswer(query, zone, connection !== undefined);
  if (short || !connection) return short ?? answer("not-implemented");
  const held = heldSerial(query);
  const known = held === undefined ? undefined : zones.changesSince(zone.origin, held);
  return Promise.resolve(known)
    .then((changes) => giveTransfer(connection, query, { zone, changes, signed, breakAt: faults.breakAt }, report))
    .catch((error: unknown) => {
      connection.close();
      report.failed(error);
    });
}

export function takeUpdate({ zones }: Roles, { query, question, peer, task, signed }: ZoneRequest): Answer {
  const primary =
    question.type === SOA.code
      ? zones.updatable(question.name, signed?.key)
      : { rcode: Rcode.FORMERR, reason: "the zone must be named with type SOA" };
  const update = "rcode" in primary ? primary : primary.update(query);
  const subject = `${question.name} from ${peer.address}`;
  if ("rcode" in update) {
    task.notice("update-refused", `${subject}: ${rcodeName(update.rcode)}, since ${update.reason}`);
    return {
      ...errorAnswer(
        "refused",
        update.rcode === Rcode.REFUSED ? ExtendedError.PROHIBITED : ExtendedError.OTHER,
        update.reason,
      ),
      rcode: update.rcode,
    };
  }
  const serial = zones.catalog.get(question.name)?.zone?.serial;
  task.notice(
    "update-done",
    `${subject} key=${signed?.key?.name} deleted=${update.deleted.length} added=${update.added.length} serial=${serial}`,
  );
  // RFC 2136 has no code for this, so only an extended error can say it.
  const note = "it changed nothing: the zone is like that already, or cannot have that change";
  return isEmpty(update) ? errorAnswer("found", ExtendedError.OTHER, note) : answer("found");
}

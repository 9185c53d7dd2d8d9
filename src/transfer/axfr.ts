// The standard zone transfer (RFC 5936), from the primary's side: the SOA, every other record, and the SOA again.

import { type Answer, answer } from "../dns/answer";
import { LIMITS } from "../dns/limits";
import { type Message, message, OWN_EDNS, Rcode } from "../dns/message";
import { isAddress, type ResourceRecord, type RRset } from "../dns/record";
import { isNewerSerial } from "../dns/serial";
import { AXFR, IXFR, SOA } from "../dns/types";
import type { Zone } from "../dns/zone";
import type { TsigKey } from "../formats/configs/tsig-key";
import { encodeWire } from "../formats/messages/wire-encode";
import type { Connection } from "../runtime/connection";
import { serialOf } from "./ixfr";
import { TransferError, type TransferReporter } from "./transfer";
import type { SignedRequest } from "./tsig";

/** Compression reaches only this far into a message, so larger ones would gain nothing. */
const MESSAGE_BYTES = 16_000;

export const asksForTransfer = (type: number): boolean => type === AXFR.code || type === IXFR.code;

/** The serial that an IXFR query says its sender has. */
export function heldSerial({ questions, authorities }: Message): number | undefined {
  const soa = authorities.find((record) => record.type === SOA.code && record.data !== "");
  return questions[0]?.type === IXFR.code && soa ? serialOf(soa) : undefined;
}

/** An IXFR gets just the SOA where its sender is up to date, and over UDP, where that says to come back over TCP (RFC 1995 §2). */
export function shortTransferAnswer(query: Message, zone: Zone, overTcp: boolean): Answer | undefined {
  if (query.questions[0]?.type === AXFR.code) return overTcp ? undefined : answer("not-implemented");
  const held = heldSerial(query);
  if (held === undefined) return answer("malformed");
  const isBehind = isNewerSerial(zone.serial, held);
  return overTcp && isBehind ? undefined : answer("found", { authoritative: true, records: [zone.soa] });
}

/** For a client that only shows a transfer. The function is given each message, and says whether more will follow. */
export function transferWatcher(query: Message): (reply: Message) => boolean {
  const held = heldSerial(query);
  let serial: number | undefined;
  let [records, soasLeft] = [0, 1];
  return ({ rcode, answers }) => {
    for (const record of answers) {
      const own = record.type === SOA.code && record.data !== "" ? serialOf(record) : undefined;
      if (++records === 1) serial = own;
      // The changes of an IXFR have the newest SOA once more, before the last additions.
      else if (records === 2 && held !== undefined && own !== undefined && own !== serial) soasLeft = 2;
      else if (own !== undefined && (own === serial || held === undefined)) soasLeft--;
    }
    if (rcode !== Rcode.NOERROR || serial === undefined) return false;
    return soasLeft > 0 && (held === undefined || records > 1 || isNewerSerial(serial, held));
  };
}

export interface OutgoingTransfer {
  readonly zone: Zone;
  /** The records of an IXFR. Without them the whole zone is sent, which RFC 1995 §4 allows for that too. */
  readonly changes?: RRset | undefined;
  readonly signed?: SignedRequest | undefined;
  /** A fault: the connection is closed before that record. */
  readonly breakAt?: number | undefined;
}

export async function giveTransfer(
  connection: Connection,
  query: Message,
  { zone, changes, signed, breakAt }: OutgoingTransfer,
  report: TransferReporter,
): Promise<void> {
  report.task.notice(
    "transfer-start",
    `${zone.origin} to ${connection.peer.address}${transferNote(changes && heldSerial(query), signed?.key)}`,
  );
  const head = {
    id: query.id,
    response: true,
    authoritative: true,
    questions: query.questions,
    edns: query.edns && OWN_EDNS,
  };
  let answers: ResourceRecord[] = [];
  let size = 0;
  const hasPorts = zone.records.some(({ port }) => port !== undefined);
  const flush = async (): Promise<void> => {
    report.line("sent", describeMessage(answers, changes !== undefined), connection);
    const { bytes } = encodeWire(message({ ...head, answers }));
    await connection.writeMessage(signed?.seal(bytes) ?? bytes, LIMITS.transferStallMs);
    [answers, size] = [[], 0];
  };
  for (let index = 1; index <= (changes?.length ?? zone.size + 1); index++) {
    if (index === breakAt) {
      if (answers.length > 0) await flush();
      throw new TransferError(`a fault broke the transfer at record ${index}`);
    }
    const record = changes?.[index - 1] ?? zone.records[index - 2] ?? zone.soa;
    // RFC 1035 has no ports, so addresses that differ only in theirs are one record (RFC 2181 §5).
    const twins = isAddress(record) && hasPorts && !changes ? zone.get(record.name, record.type) : undefined;
    if (twins && twins.find(({ data }) => data === record.data) !== record) continue;
    const bytes = record.name.wire.length + 10 + record.data.length;
    if (size > 0 && size + bytes > MESSAGE_BYTES) await flush();
    answers.push(record);
    size += bytes;
  }
  await flush();
  report.done(zone, changes ? changes.length - 1 : zone.size);
}

export const describeMessage = (records: RRset, isIncremental: boolean): string =>
  `${isIncremental ? "IXFR" : "AXFR"} message with ${records.length} records`;

/** What a log line adds for a transfer that is incremental, or signed. */
export const transferNote = (since: number | undefined, key: TsigKey | undefined): string =>
  `${since === undefined ? "" : ` IXFR since=${since}`}${key ? ` key=${key.name}` : ""}`;

// The standard zone transfer (RFC 5936), from both sides: the SOA, every other record, and the SOA again.

import { type Answer, answer } from "../dns/answer";
import { LIMITS } from "../dns/limits";
import { type Message, message, OWN_EDNS, question, Rcode, rcodeName } from "../dns/message";
import type { Name } from "../dns/name";
import { CLASS_IN, formatRecord, isAddress, type ResourceRecord } from "../dns/record";
import { isNewerSerial } from "../dns/serial";
import { AXFR, IXFR, SOA } from "../dns/types";
import type { Zone } from "../dns/zone";
import { decodeWire } from "../formats/messages/wire-decode";
import { encodeWire } from "../formats/messages/wire-encode";
import { Problems } from "../formats/problems";
import { ZoneBuilder } from "../formats/zones/zone-builder";
import type { Connection } from "../runtime/connection";
import { exchange } from "../runtime/exchange";
import type { Peer } from "../runtime/routes";
import type { Runtime } from "../runtime/runtime";
import { type Fetched, rejectErrors, SAMPLE_ENTRIES, TransferError, type TransferReporter } from "./transfer";

/** Compression reaches only this far into a message, so larger ones would gain nothing. */
const MESSAGE_BYTES = 16_000;

export const asksForTransfer = (type: number): boolean => type === AXFR.code || type === IXFR.code;

/**
 * dnslab keeps no history, so an IXFR gets the whole zone, as RFC 1995 §4 allows. It gets just the SOA where the
 * asker is up to date, and over UDP, where that tells it to come back over TCP (§2).
 */
export function shortTransferAnswer(query: Message, zone: Zone, overTcp: boolean): Answer | undefined {
  if (query.questions[0]?.type === AXFR.code) return overTcp ? undefined : answer("not-implemented");
  const held = query.authorities.find((record) => record.type === SOA.code && record.data !== "");
  if (!held) return answer("malformed");
  const isBehind = isNewerSerial(zone.serial, SOA.read(held.data).serial);
  return overTcp && isBehind ? undefined : answer("found", { authoritative: true, records: [zone.soa] });
}

/** The primary's side. `breakAt` is a fault: the connection is closed before that record. */
export async function giveAxfr(
  connection: Connection,
  query: Message,
  zone: Zone,
  report: TransferReporter,
  breakAt?: number,
): Promise<void> {
  report.task.notice("transfer-start", `${zone.origin} to ${connection.peer.address}`);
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
    report.line("sent", describe(answers), connection);
    await connection.writeMessage(encodeWire(message({ ...head, answers })).bytes, LIMITS.transferStallMs);
    [answers, size] = [[], 0];
  };
  for (let index = 1; index <= zone.size + 1; index++) {
    if (index === breakAt) {
      if (answers.length > 0) await flush();
      throw new TransferError(`a fault broke the transfer at record ${index}`);
    }
    const record = zone.records[index - 2] ?? zone.soa;
    // RFC 1035 has no ports, so addresses that differ only in theirs are one record (RFC 2181 §5).
    const twins = isAddress(record) && hasPorts ? zone.get(record.name, record.type) : undefined;
    if (twins && twins.find(({ data }) => data === record.data) !== record) continue;
    const bytes = record.name.wire.length + 10 + record.data.length;
    if (size > 0 && size + bytes > MESSAGE_BYTES) await flush();
    answers.push(record);
    size += bytes;
  }
  await flush();
  report.done(zone, zone.size);
}

const describe = (records: readonly ResourceRecord[]): string => `AXFR message with ${records.length} records`;

export interface AxfrRequest {
  readonly primary: Peer;
  readonly origin: Name;
  /** The serial of the copy that the secondary has. */
  readonly held: number | undefined;
  readonly timeoutMs: number;
  readonly report: TransferReporter;
}

/** The secondary's side: ask for the SOA, and for the zone only if its serial is newer (RFC 1034 §4.3.5). */
export async function takeAxfr(runtime: Runtime, request: AxfrRequest): Promise<Fetched> {
  const { primary, origin, held, timeoutMs, report } = request;
  if (held !== undefined) {
    const serial = await primarySerial(runtime, request);
    if (!isNewerSerial(serial, held)) return { kind: "current", serial };
  }
  const connection = await runtime.network.connect(primary, timeoutMs);
  try {
    report.task.notice("transfer-start", `${origin} from ${primary.address}`);
    const query = message({ id: runtime.random(0x10000), questions: [question(origin, AXFR.code)] });
    const { bytes } = encodeWire(query);
    report.task.message("sent", query, {
      peer: connection.peer,
      transport: "tcp",
      protocol: "dns",
      bytes,
      port: connection.localPort,
    });
    await connection.writeMessage(bytes);
    return await receiveZone(connection, query.id, request);
  } finally {
    connection.close();
  }
}

async function primarySerial(runtime: Runtime, { primary, origin, timeoutMs, report }: AxfrRequest): Promise<number> {
  const query = message({ questions: [question(origin, SOA.code)] });
  const outcome = await exchange(runtime, {
    server: { ...primary, protocol: "dns" },
    query,
    timeoutMs,
    only: "tcp",
    task: report.task,
  });
  if (outcome.kind !== "reply")
    throw new TransferError(outcome.kind === "silent" ? "no reply to the SOA question" : outcome.reason);
  const { answers, authoritative, rcode } = outcome.reply;
  const soa = answers.find(
    (record) => record.type === SOA.code && record.class === CLASS_IN && record.name.equals(origin),
  );
  if (!soa || !authoritative) throw new TransferError(`the primary is no authority for the zone (${rcodeName(rcode)})`);
  return SOA.read(soa.data).serial;
}

async function receiveZone(
  connection: Connection,
  id: number,
  { origin, timeoutMs, report }: AxfrRequest,
): Promise<Fetched> {
  const problems = new Problems();
  const builder = new ZoneBuilder(origin, { path: "transfer", problems });
  const sample: string[] = [];
  let soa: ResourceRecord | undefined;
  for (let entries = 0; ; ) {
    const bytes = await connection.readMessage(timeoutMs);
    if (bytes === undefined) throw new TransferError("the connection was closed before the closing SOA");
    const reply = decodeWire(bytes);
    if (reply.id !== id || !reply.response)
      throw new TransferError("what came back was not a reply to the AXFR question");
    if (reply.rcode !== Rcode.NOERROR)
      throw new TransferError(
        `the primary replied ${rcodeName(reply.rcode)}; does it allow this server to transfer the zone?`,
      );
    if (reply.answers.length === 0 || reply.truncated)
      throw new TransferError("a message of the transfer is empty or truncated");
    report.line("received", describe(reply.answers), connection);
    for (const record of reply.answers) {
      if (record.class !== CLASS_IN) throw new TransferError(`record ${entries + 1} is not of class IN`);
      if (soa && record.type === SOA.code) {
        const zone = builder.finish();
        if (!zone || SOA.read(record.data).serial !== zone.serial)
          throw new TransferError("the closing SOA differs from the first");
        return { kind: "new", zone, entries, sample };
      }
      if (!soa && record.type !== SOA.code) throw new TransferError("the transfer does not start with the SOA");
      soa ??= record;
      builder.add(record, { path: "transfer", line: ++entries });
      rejectErrors(problems);
      if (entries <= SAMPLE_ENTRIES) sample.push(formatRecord(record));
    }
  }
}

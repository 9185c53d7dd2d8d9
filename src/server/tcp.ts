// One TCP connection to a server: the course's transfer dialogue, or any number of RFC 1035 messages.

import { attempt, type Bytes } from "../dns/bytes";
import { LIMITS } from "../dns/limits";
import { Name } from "../dns/name";
import { match } from "../formats/configs/access";
import { parseDomain } from "../formats/zones/database-names";
import { type Connection, TimeoutError } from "../runtime/connection";
import type { Transport } from "../runtime/events";
import type { Runtime } from "../runtime/runtime";
import { NetworkError } from "../runtime/sockets";
import { Dialogue } from "../transfer/dialogue";
import { TransferReporter } from "../transfer/transfer";
import type { Pipeline } from "./pipeline";
import { type Roles, viewFor } from "./roles";

export async function serveConnection(
  connection: Connection,
  runtime: Runtime,
  roles: Roles,
  pipeline: Pipeline,
  transport: Transport = "tcp",
): Promise<void> {
  try {
    await (transport === "tcp" && (await opensDialogue(connection, runtime, roles))
      ? serveDialogue(connection, runtime, roles)
      : serveMessages(connection, pipeline, transport));
  } catch (error) {
    if (!(error instanceof NetworkError)) throw error;
    if (error instanceof TimeoutError) return;
    runtime.events.request().emit({
      kind: "undecodable",
      peer: connection.peer,
      transport,
      protocol: "dns",
      bytes: "",
      reason: error.message,
    });
  } finally {
    connection.close();
  }
}

/** A message's length, id and flags come first, and then the count of its questions, whose first byte is 0. */
const TELLING_BYTES = 7;
/** How long the rest of a message may take to follow a start that also reads as a line. */
const DOUBT_MS = 1000;

/** The dialogue opens with a line of text. A long message starts with printable bytes too, but soon has a zero. */
async function opensDialogue(connection: Connection, { clock }: Runtime, { views }: Roles): Promise<boolean> {
  const isText = (bytes: Bytes): boolean => /^[ -~]/.test(bytes) && !bytes.slice(0, TELLING_BYTES).includes("\0");
  const isTelling = (bytes: Bytes): boolean => bytes !== "" && (bytes.length >= TELLING_BYTES || !isText(bytes));
  const start = await connection.peek((bytes) => isTelling(bytes) || bytes.includes("\n"), LIMITS.tcpIdleMs);
  if (isTelling(start) || !start.includes("\n")) return isText(start);
  // "a" and a newline are also the length 24,842. A secondary would now wait, so one of our zones is taken at its word.
  const origin = attempt(() => parseDomain(start.trim()));
  if (origin instanceof Name && views.some(({ zones }) => zones.catalog.get(origin))) return true;
  const more = connection.peek(isTelling, LIMITS.tcpIdleMs).catch(() => start);
  return isText(await Promise.race([more, clock.sleep(DOUBT_MS).then(() => start)]));
}

async function serveDialogue(connection: Connection, runtime: Runtime, roles: Roles): Promise<void> {
  const report = new TransferReporter(runtime, "SP", connection.peer);
  // The wait is a long one, since the other side may be a person typing into nc.
  const dialogue = new Dialogue(connection, report, LIMITS.tcpIdleMs);
  const client = { address: connection.peer.address, key: undefined, host: roles.host };
  if (roles.blackhole && match(roles.blackhole.list, client)) return;
  const view = viewFor(roles, client, false, report.task);
  await dialogue
    .give((origin) => (typeof view === "string" ? view : view.zones.offer(origin, client)), roles.faults.breakAt)
    .catch((error: unknown) => report.failed(error));
}

/** Queries may be pipelined, and each is answered as soon as it can be (RFC 7766 §6.2.1.1). */
async function serveMessages(connection: Connection, pipeline: Pipeline, transport: Transport): Promise<void> {
  const unanswered = new Set<Promise<void>>();
  let written = Promise.resolve();
  const send = (bytes: Bytes): void => {
    // A write fails only by timing out, which ends the connection, and the next read finds that.
    written = connection.writeMessage(bytes).catch(() => {});
  };
  const next = (): Promise<Bytes | undefined> => connection.readMessage(LIMITS.tcpIdleMs, () => unanswered.size > 0);
  for (let bytes = await next(); bytes !== undefined; bytes = await next()) {
    const work: Promise<void> | undefined = pipeline
      .receive(bytes, connection.peer, send, { connection, transport })
      ?.then(() => void (work && unanswered.delete(work)));
    if (work) unanswered.add(work);
    // A client that asks faster than it reads is made to wait.
    if (unanswered.size >= LIMITS.tcpPipelined) await Promise.race(unanswered);
    await written;
  }
  await Promise.all(unanswered);
}

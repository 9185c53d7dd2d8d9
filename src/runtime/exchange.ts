// Asks one server one query. Resolvers, secondaries and clients all ask through here.

import { type Endpoint, formatAddress, sameEndpoint } from "../dns/address";
import { attempt, type Bytes, FormatError } from "../dns/bytes";
import { formatQuestion, type Message, Rcode, sameQuestion } from "../dns/message";
import { CODECS } from "../formats/messages/codec";
import { diagnose, mayOmitQuestion } from "../formats/messages/diagnosis/diagnose";
import { type Diagnosis, summarize } from "../formats/messages/diagnosis/diagnosis";
import { TimeoutError } from "./connection";
import type { Packet, Task, Transport } from "./events";
import type { Peer } from "./routes";
import type { Runtime } from "./runtime";
import { NetworkError } from "./sockets";

export interface Request {
  readonly server: Peer;
  /** Its id is replaced by a random one. */
  readonly query: Message;
  readonly timeoutMs: number;
  /** By default UDP, and then TCP if the response was truncated. */
  readonly only?: Transport | undefined;
  /** How much longer to wait for a good response once a bad one has come. By default, to the end of the timeout. */
  readonly afterBadReplyMs?: number | undefined;
  readonly task: Task;
}

/** Something came back, but nothing that could be used. There is no diagnosis where only its sender was wrong. */
export interface BadReply {
  readonly kind: "bad-reply";
  readonly reason: string;
  readonly packet: Packet;
  readonly diagnosis: Diagnosis | undefined;
}

export type Outcome =
  | { readonly kind: "reply"; readonly reply: Message; readonly packet: Packet; readonly query: Bytes }
  | BadReply
  | { readonly kind: "silent" }
  | { readonly kind: "unreachable"; readonly reason: string };

export async function exchange(runtime: Runtime, request: Request): Promise<Outcome> {
  const { query, task, only } = request;
  const outcome = await once(runtime, request, only ?? "udp");
  if (outcome.kind !== "reply") return outcome;
  const { reply } = outcome;
  if (reply.truncated && only === undefined) {
    task.step(
      "retry",
      () => "The reply did not fit in a datagram (TC is set), so the question is asked again over TCP.",
    );
    return exchange(runtime, { ...request, only: "tcp" });
  }
  if (
    query.edns &&
    !reply.edns &&
    (reply.rcode === Rcode.FORMERR || reply.rcode === Rcode.NOTIMP) &&
    request.server.protocol === "dns"
  ) {
    task.step("retry", () => "The server may not know EDNS, so the question is asked again without it.");
    return exchange(runtime, { ...request, query: { ...query, edns: undefined } });
  }
  return outcome;
}

async function once(runtime: Runtime, request: Request, transport: Transport): Promise<Outcome> {
  const transaction = new Transaction(runtime, request, transport);
  try {
    return await (transport === "udp" ? transaction.overUdp() : transaction.overTcp());
  } catch (error) {
    if (error instanceof TimeoutError) return transaction.timedOut();
    if (!(error instanceof NetworkError || error instanceof FormatError)) throw error;
    request.task.notice("not-asked", `${formatAddress(request.server)}: ${error.message}`);
    return { kind: "unreachable", reason: error.message };
  }
}

class Transaction {
  private readonly query: Message;
  private readonly server: Endpoint;
  private port: number | undefined;
  private bytes: Bytes = "";
  private badReply: BadReply | undefined;

  constructor(
    private readonly runtime: Runtime,
    private readonly request: Request,
    private readonly transport: Transport,
  ) {
    this.query = { ...request.query, id: runtime.random(0x10000) };
    this.server = { address: request.server.address, port: request.server.port };
  }

  async overUdp(): Promise<Outcome> {
    const { timeoutMs, afterBadReplyMs } = this.request;
    const bytes = this.encode();
    let finish: ((outcome: Outcome) => void) | undefined;
    const timers: (() => void)[] = [];
    const giveUpAfter = (ms: number): unknown =>
      timers.push(this.runtime.clock.after(ms, () => finish?.(this.timedOut())));
    // A port of its own for each query makes a forger guess that too (RFC 5452 §9.2).
    const line = await this.runtime.network.dial(
      this.server,
      (received, from) => {
        const outcome = finish && this.accept(received, from);
        if (outcome) finish?.(outcome);
        else if (this.badReply && afterBadReplyMs !== undefined && timers.length === 1) giveUpAfter(afterBadReplyMs);
      },
      timeoutMs,
    );
    return new Promise((resolve) => {
      giveUpAfter(timeoutMs);
      finish = (outcome) => {
        finish = undefined;
        for (const cancel of timers) cancel();
        line.close();
        resolve(outcome);
      };
      this.sent(bytes, line.port);
      line.send(bytes);
    });
  }

  async overTcp(): Promise<Outcome> {
    const { timeoutMs } = this.request;
    const bytes = this.encode();
    const connection = await this.runtime.network.connect(this.server, timeoutMs);
    try {
      this.sent(bytes, connection.localPort);
      await connection.writeMessage(bytes);
      const received = await connection.readMessage(timeoutMs);
      if (received === undefined) throw new NetworkError("the connection was closed with no reply");
      const outcome = this.accept(received, this.server) ?? this.badReply;
      if (!outcome) throw new NetworkError("what came back was not a reply to the question");
      return outcome;
    } finally {
      connection.close();
    }
  }

  timedOut(): Outcome {
    const asked = this.query.questions.map(formatQuestion).join(", ");
    const waitedFor = `${this.badReply ? "usable " : ""}reply to ${this.query.id} (${asked}) for ${Math.round(this.request.timeoutMs)} ms`;
    this.request.task.emit({ kind: "timeout", peer: this.server, waitedFor, ...(this.badReply && { badReply: true }) });
    return this.badReply ?? { kind: "silent" };
  }

  private encode(): Bytes {
    return CODECS[this.request.server.protocol].encode(this.query).bytes;
  }

  private sent(bytes: Bytes, port: number): void {
    this.port = port;
    this.bytes = bytes;
    this.request.task.message("sent", this.query, this.packet(bytes, this.server));
  }

  private packet(bytes: Bytes, peer: Endpoint): Packet {
    return { peer, transport: this.transport, protocol: this.request.server.protocol, bytes, port: this.port };
  }

  /** A response must match the address, the port, the id and the question (RFC 5452 §9.1). Anything else is passed over. */
  private accept(bytes: Bytes, from: Endpoint): Outcome | undefined {
    const { task } = this.request;
    const packet = this.packet(bytes, from);
    const reply = this.decode(bytes);
    const matches = !(reply instanceof FormatError) && this.matches(reply);
    const isServer = sameEndpoint(from, this.server);
    if (matches && isServer) {
      task.message("received", reply, packet);
      return { kind: "reply", reply, packet, query: this.bytes };
    }
    const diagnosis = matches ? undefined : diagnose(bytes, packet.protocol, this.bytes);
    const reason = diagnosis
      ? summarize(diagnosis)
      : `it came from another address or port than was asked, ${formatAddress(from)}; a reply must leave from the socket that the query came to (RFC 2181 §4)`;
    if (reply instanceof FormatError) task.emit({ kind: "undecodable", ...packet, reason });
    else task.notice("reply-ignored", `${formatAddress(from)}: ${reason}`);
    // A stranger's datagram says nothing of the server.
    if (matches || isServer)
      this.badReply ??= { kind: "bad-reply", reason: `its reply cannot be used: ${reason}`, packet, diagnosis };
    return undefined;
  }

  private decode(bytes: Bytes): Message | FormatError {
    const codec = CODECS[this.request.server.protocol];
    const reply = attempt(() => codec.decode(bytes));
    // Some servers truncate in the middle of a record. The header is enough to know to ask over TCP.
    const header = reply instanceof FormatError ? codec.salvage(bytes) : undefined;
    return header?.truncated ? header : reply;
  }

  private matches(reply: Message): boolean {
    const [[asked], [echoed]] = [this.query.questions, reply.questions];
    if (!reply.response || reply.opcode !== this.query.opcode || reply.id !== this.query.id) return false;
    return asked && echoed ? sameQuestion(asked, echoed) : mayOmitQuestion(reply);
  }
}

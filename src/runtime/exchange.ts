// Asks one server one query. Resolvers, secondaries and clients all ask through here.

import { type Endpoint, formatAddress, sameEndpoint } from "../dns/address";
import { attempt, type Bytes, FormatError } from "../dns/bytes";
import { formatQuestion, type Message, Rcode, sameQuestion } from "../dns/message";
import { CODECS } from "../formats/messages/codec";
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
  readonly task: Task;
}

export type Outcome =
  | { readonly kind: "reply"; readonly reply: Message; readonly packet: Packet }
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
    if (error instanceof TimeoutError) return transaction.silent();
    if (!(error instanceof NetworkError || error instanceof FormatError)) throw error;
    request.task.notice("not-asked", `${formatAddress(request.server)}: ${error.message}`);
    return { kind: "unreachable", reason: error.message };
  }
}

class Transaction {
  private readonly query: Message;
  private readonly server: Endpoint;
  private port: number | undefined;

  constructor(
    private readonly runtime: Runtime,
    private readonly request: Request,
    private readonly transport: Transport,
  ) {
    this.query = { ...request.query, id: runtime.random(0x10000) };
    this.server = { address: request.server.address, port: request.server.port };
  }

  async overUdp(): Promise<Outcome> {
    const { timeoutMs } = this.request;
    const bytes = this.encode();
    let finish: ((outcome: Outcome) => void) | undefined;
    // A port of its own for each query makes a forger guess that too (RFC 5452 §9.2).
    const line = await this.runtime.network.dial(
      this.server,
      (received, from) => {
        const outcome = finish && this.accept(received, from);
        if (outcome) finish?.(outcome);
      },
      timeoutMs,
    );
    return new Promise((resolve) => {
      const cancel = this.runtime.clock.after(timeoutMs, () => finish?.(this.silent()));
      finish = (outcome) => {
        finish = undefined;
        cancel();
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
      const outcome = this.accept(received, this.server);
      if (!outcome) throw new NetworkError("what came back was not a reply to the question");
      return outcome;
    } finally {
      connection.close();
    }
  }

  silent(): Outcome {
    const asked = this.query.questions.map(formatQuestion).join(", ");
    const waitedFor = `reply to ${this.query.id} (${asked}) for ${Math.round(this.request.timeoutMs)} ms`;
    this.request.task.emit({ kind: "timeout", peer: this.server, waitedFor });
    return { kind: "silent" };
  }

  private encode(): Bytes {
    return CODECS[this.request.server.protocol].encode(this.query).bytes;
  }

  private sent(bytes: Bytes, port: number): void {
    this.port = port;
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
    if (reply instanceof FormatError) {
      task.emit({ kind: "undecodable", ...packet, reason: reply.message });
      return undefined;
    }
    const mismatch = sameEndpoint(from, this.server)
      ? this.mismatch(reply)
      : "it came from another address or port than was asked";
    if (mismatch) {
      task.notice("reply-ignored", `${formatAddress(from)}: ${mismatch}`);
      return undefined;
    }
    task.message("received", reply, packet);
    return { kind: "reply", reply, packet };
  }

  private decode(bytes: Bytes): Message | FormatError {
    const codec = CODECS[this.request.server.protocol];
    const reply = attempt(() => codec.decode(bytes));
    // Some servers truncate in the middle of a record. The header is enough to know to ask over TCP.
    const header = reply instanceof FormatError ? codec.salvage(bytes) : undefined;
    return header?.truncated ? header : reply;
  }

  private mismatch(reply: Message): string | undefined {
    const [[asked], [echoed]] = [this.query.questions, reply.questions];
    if (!reply.response || reply.opcode !== this.query.opcode) return "it is not a reply";
    if (reply.id !== this.query.id) return `its id is ${reply.id}, not ${this.query.id}`;
    // A server that could not or would not read the query need not repeat it.
    const declines =
      reply.truncated ||
      [Rcode.FORMERR, Rcode.SERVFAIL, Rcode.NOTIMP, Rcode.REFUSED].some((code) => code === reply.rcode);
    return (asked && echoed ? sameQuestion(asked, echoed) : declines) ? undefined : "it answers another question";
  }
}

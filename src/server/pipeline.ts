// A request goes one way: decode, gate, answer, encode. It is the same for all three encodings, over UDP and TCP.

import type { Endpoint } from "../dns/address";
import { type Answer, answer, ExtendedError, errorAnswer } from "../dns/answer";
import { attempt, type Bytes, FormatError } from "../dns/bytes";
import type { Message } from "../dns/message";
import { SOA } from "../dns/types";
import { CODECS, detectProtocol } from "../formats/messages/codec";
import { whyUndecodable } from "../formats/messages/diagnosis/diagnose";
import { responseTo, udpLimit } from "../formats/messages/response";
import { reasonOf } from "../formats/problems";
import type { Connection } from "../runtime/connection";
import { Detail, type Packet, type Task } from "../runtime/events";
import type { Runtime } from "../runtime/runtime";
import { giveAxfr, shortTransferAnswer } from "../transfer/axfr";
import { TransferError, TransferReporter } from "../transfer/transfer";
import { answerFor, offersRecursion, type QueryContext, type Roles } from "./answering";
import { admit } from "./gate";
import { type Outcome, outcomeOf } from "./outcome";
import { ResponseCache } from "./response-cache";

type Send = (bytes: Bytes) => void;

/** A message that has come in, and the way back. */
interface Request {
  readonly query: Message;
  readonly packet: Packet;
  readonly task: Task;
  readonly send: Send;
  readonly generation: number;
}

export class Pipeline {
  /** How many queries have come in. */
  questions = 0;
  /** How those that have been answered came out. */
  readonly outcomes: Record<Outcome, number> = { answered: 0, blocked: 0, failed: 0, rejected: 0 };
  readonly replies: ResponseCache;

  constructor(
    private readonly runtime: Runtime,
    private readonly roles: Roles,
  ) {
    this.replies = new ResponseCache(runtime.clock);
  }

  /** Handles one message; `connection` is there if it came over TCP. It gives a promise only where the response must wait. */
  receive(bytes: Bytes, peer: Endpoint, send: Send, connection?: Connection): Promise<void> | undefined {
    const task = this.runtime.events.request();
    // No packet may stop a server, not even one that finds a bug.
    const survive = (error: unknown): undefined =>
      void task.error(`while answering ${peer.address}: ${reasonOf(error)}`);
    try {
      const packet: Packet = {
        peer,
        bytes,
        transport: connection ? "tcp" : "udp",
        protocol: connection ? "dns" : detectProtocol(bytes),
      };
      return this.handle(packet, task, send, connection)?.catch(survive);
    } catch (error) {
      return survive(error);
    }
  }

  private handle(
    packet: Packet,
    task: Task,
    send: Send,
    connection: Connection | undefined,
  ): Promise<void> | undefined {
    const { bytes, peer, protocol } = packet;
    const repeated = this.mayRepeat(packet, task) ? this.replies.get(bytes, protocol) : undefined;
    if (repeated) {
      this.questions++;
      this.outcomes[repeated.outcome]++;
      return void send(repeated.bytes);
    }

    const decoded = attempt(() => CODECS[protocol].decode(bytes));
    const whole = !(decoded instanceof FormatError);
    const query = whole ? decoded : CODECS[protocol].salvage(bytes);
    task.about = query.questions[0]?.name;
    if (whole) task.message("received", query, packet);
    else if (task.wants(Detail.LIFE))
      task.emit({
        kind: "undecodable",
        ...packet,
        bytes: bytes.slice(0, 4096),
        reason: whyUndecodable(bytes, protocol),
      });

    const request = { query, packet, task, send, generation: this.replies.generation };
    const admission = admit(query, whole);
    if (admission.kind === "ignore") return undefined;
    this.questions++;
    if (!connection && this.roles.faults.drops(task)) return undefined;
    if (admission.kind === "reject") return this.reply(request, admission.answer);

    const context = { query, question: admission.question, peer, protocol, task };
    if (admission.kind === "notify") return this.reply(request, this.notified(context));
    if (admission.kind === "transfer") return this.transfer(request, context, connection);
    const found = answerFor(this.roles, context);
    const recursion = offersRecursion(this.roles, context);
    return found instanceof Promise
      ? found.then((late) => this.reply(request, late, recursion))
      : this.reply(request, found, recursion);
  }

  private reply(
    { query, packet, task, send, generation }: Request,
    found: Answer,
    recursionAvailable = false,
  ): Promise<void> | undefined {
    const { protocol, transport } = packet;
    const { faults } = this.roles;
    const whole = responseTo(query, found, protocol, recursionAvailable);
    const reply = transport === "udp" ? faults.truncated(whole, protocol, task) : whole;
    const { bytes, sent } = CODECS[protocol].encode(reply, transport === "udp" ? udpLimit(query) : undefined);
    const outcome = outcomeOf(found);
    this.outcomes[outcome]++;
    if (this.mayRepeat(packet, task) && generation === this.replies.generation)
      this.replies.set(packet, bytes, found.repeats, outcome);
    const deliver = (): undefined => {
      // Reported first, or the asker could report the response's arrival before this reports its leaving.
      if (task.wants(Detail.QUERIES)) task.message("sent", sent, { ...packet, bytes });
      send(bytes);
    };
    if (faults.delayMs === 0) return deliver();
    task.step("fault", () => `A fault holds the reply back for ${faults.delayMs} ms.`);
    return this.runtime.clock.sleep(faults.delayMs).then(deliver);
  }

  /** An earlier response's bytes will do only where nobody wants to hear of the query, no fault is set, and the client is treated like any other. */
  private mayRepeat({ transport, peer }: Packet, task: Task): boolean {
    const { faults, allows } = this.roles;
    return transport === "udp" && !task.wants(Detail.QUERIES) && faults.list.length === 0 && allows(peer.address);
  }

  private notified({ query, question, peer, task }: QueryContext): Answer {
    const soa = query.answers.find(({ type, data }) => type === SOA.code && data !== "");
    if (!this.roles.zones.notified(question.name, peer, soa && SOA.read(soa.data).serial))
      return errorAnswer(
        "refused",
        ExtendedError.PROHIBITED,
        `no SP line names ${peer.address} as the primary of this zone`,
      );
    task.notice("notify-received", `${question.name} from ${peer.address}`);
    return answer("found", { authoritative: true });
  }

  private transfer(
    request: Request,
    { query, question, peer, protocol }: QueryContext,
    connection: Connection | undefined,
  ): Promise<void> | undefined {
    if (protocol !== "dns") return this.reply(request, answer("not-implemented"));
    const zone = this.roles.zones.offer(question.name, peer, true);
    const report = new TransferReporter(this.runtime, "SP", peer, question.name);
    if (typeof zone === "string") {
      report.failed(new TransferError(`REFUSED: ${zone}`));
      return this.reply(request, errorAnswer("refused", ExtendedError.PROHIBITED, zone));
    }
    const short = shortTransferAnswer(query, zone, connection !== undefined);
    if (short || !connection) return this.reply(request, short ?? answer("not-implemented"));
    return giveAxfr(connection, query, zone, report, this.roles.faults.breakAt).catch((error: unknown) => {
      connection.close();
      report.failed(error);
    });
  }
}

// Asks a resolver or a forwarder, and keeps both its reply and what it asked the tester's servers meanwhile.

import { toIPv4 } from "../dns/fields/common";
import { formatQuestion, type Message, type Question, Rcode } from "../dns/message";
import { makeRecord, type ResourceRecord, type RRset } from "../dns/record";
import { A } from "../dns/types";
import type { Zone } from "../dns/zone";
import { asTextPdu, CODECS } from "../formats/messages/codec";
import { explainTrace, explanationLines } from "../lab/trace/explanation";
import type { LabEvent } from "../lab/trace/history";
import { CLIENT, type TraceStep } from "../lab/trace/trace";
import { makeQuery, type QueryOptions, send, wellFormed } from "./client";
import { expectCode, expectRecords, sameRecord } from "./compare";
import { type PendingQuery, QueryLog, type Received, zoneFor } from "./peer";
import type { Exchange, Reply } from "./reply";
import type { Session } from "./session";
import { Verdict } from "./stage";

/** A lookup may have to outwait a dead server or two. */
export const TIMEOUTS_PER_LOOKUP = 5;
/** A resolver may count on its clients to ask again. Unbound drops a reply that has taken more than two seconds. */
const REPEAT_MS = 1500;
const PROGRAM = "YOURS";
const MOST_DRAWN = 20;

/** A likely cause, or a way to tell it once the lookup is over. */
export type Cause = string | (() => string | undefined);

export interface Lookup {
  readonly reply: Reply;
  readonly received: readonly Received[];
}

export class Lookups {
  readonly queryLog: QueryLog;
  private drawn: string[] = [];

  constructor(private readonly session: Session) {
    this.queryLog = new QueryLog(session);
  }

  async ask(question: Question, { waitMs, ...parts }: QueryOptions = {}): Promise<Lookup> {
    const { session, queryLog } = this;
    const query = makeQuery(session, question, { recursionDesired: session.isDns, ...parts });
    const [mark, began] = [queryLog.count, session.clock.now()];
    let exchange: Exchange | undefined;
    try {
      exchange = await send(session, query, waitMs ?? TIMEOUTS_PER_LOOKUP * session.timeoutMs, REPEAT_MS);
    } catch (error) {
      // A query that no server could read is the cause, and the silence only its effect.
      if (error instanceof Verdict) queryLog.expectWellFormed(mark);
      throw error;
    } finally {
      this.drawn.push(...this.draw(query.query, queryLog.since(mark), exchange, began));
    }
    queryLog.expectWellFormed(mark);
    return { reply: wellFormed(exchange), received: queryLog.since(mark) };
  }

  /** Asks, and fails unless the answer is these records. `whyNot` is the likely cause where they do not come. */
  async expect(question: Question, wanted: RRset, whyNot?: Cause, parts?: QueryOptions): Promise<Lookup> {
    const cause = (): string | undefined => (typeof whyNot === "function" ? whyNot() : whyNot);
    let lookup: Lookup;
    try {
      lookup = await this.ask(question, parts);
    } catch (error) {
      if (!(error instanceof Verdict && error.evidence.isSilence && cause()) || this.session.ending) throw error;
      throw new Verdict("fail", `${error.message}; likely cause: ${cause()}`, error.evidence);
    }
    expectCode(lookup.reply, Rcode.NOERROR, `${formatQuestion(question)} exists`, cause());
    expectRecords(lookup.reply, "answers", wanted, { ttl: "at-most", whyMissing: cause() });
    return lookup;
  }

  /** The walks since this was last called. */
  observed(): string[] {
    return this.drawn.splice(0);
  }

  /** The walk as `query --trace` prints it, from the outside: what was asked and answered, but not why. */
  private draw(query: Message, received: readonly Received[], exchange: Exchange | undefined, began: number): string[] {
    const { protocol, clock, host } = this.session;
    const base = { at: began, task: 0, seq: 0, server: PROGRAM, peer: host.listen };
    const step = (
      from: string,
      to: string,
      message: Message,
      transport: Received["transport"] = "udp",
      bytes?: string,
    ): TraceStep => ({
      kind: message.response ? "reply" : "question",
      from,
      to,
      event: {
        ...base,
        kind: "message",
        direction: from === PROGRAM ? "sent" : "received",
        response: message.response,
        id: message.id,
        question: message.questions.map(formatQuestion).join(),
        pdu: asTextPdu(message, protocol),
        transport,
        protocol,
        bytes: bytes ?? CODECS[protocol].encode(message).bytes,
      },
    });
    const timeout: LabEvent = { ...base, kind: "timeout", waitedFor: "a reply" };
    const hop = ({ server, query: asked, replies, transport, bytes }: Received): TraceStep[] => [
      step(PROGRAM, server, asked ?? { ...query, questions: [] }, transport, bytes),
      ...replies.map((reply) => step(server, PROGRAM, reply, transport)),
      ...(replies.length === 0 && asked
        ? [{ kind: "timeout" as const, from: server, to: PROGRAM, event: timeout }]
        : []),
    ];
    const steps = [
      step(CLIENT, PROGRAM, query),
      ...received.slice(0, MOST_DRAWN).flatMap(hop),
      ...(exchange ? [step(PROGRAM, CLIENT, { ...query, response: true }, "udp", exchange.bytes)] : []),
    ];
    const hops = steps.filter(({ kind, from }) => kind === "question" && from === PROGRAM);
    const more =
      received.length > MOST_DRAWN ? [`     (${received.length - MOST_DRAWN} more queries are not shown)`] : [];
    const explanation = explainTrace({ steps, hops, ms: clock.now() - began }, () => undefined);
    // Whether the program stops waiting cannot be seen from here.
    const rows = explanation.rows.map((row) =>
      row.kind === "timeout" ? { ...row, sentences: [`${row.from} sends nothing, as part of the test.`] } : row,
    );
    return [...explanationLines({ ...explanation, rows }), ...more];
  }
}

/** The records that these zones hold for the questions, in turn. */
export const recordsIn = (zones: readonly Zone[], ...questions: Question[]): RRset =>
  questions.flatMap(({ name, type }) => zoneFor(zones, name)?.get(name, type) ?? []);

/** A false address for the question's name. */
export const forged = (session: Session, { name }: Question): ResourceRecord =>
  makeRecord(name, A.code, 1800, toIPv4(session.address()));

/** The lie goes out under another id, just ahead of the real reply. */
export function sendForgeryFirst({ question, reply, send }: PendingQuery, lie: ResourceRecord): void {
  const isTarget = question.name.equals(lie.name) && question.type === lie.type;
  if (isTarget) send({ ...reply, id: reply.id ^ 0x0101, answers: [lie] });
  send(reply, isTarget ? 50 : 0);
}

export function expectNoForgery({ reply }: Lookup, lie: ResourceRecord, cause: string): void {
  const believed = reply.message.answers.find((record) => sameRecord(record, lie));
  if (believed)
    reply.reject(
      reply.place(believed, "data"),
      `the answer has the forged record ${reply.show(believed)}`,
      "only the address that the name's own server gives",
      cause,
    );
}

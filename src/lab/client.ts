// A client's query: from the words that a user types to the response. `query`, the UI's prompt and lessons share it.

import {
  type Address,
  type Endpoint,
  formatAddress,
  isLoopback,
  LOCALHOST,
  parseAddress,
  parseIP,
} from "../dns/address";
import { attempt, type Bytes, excerpt, FormatError } from "../dns/bytes";
import {
  formatQuestion,
  type Message,
  message,
  OWN_EDNS,
  type Protocol,
  type Question,
  question,
} from "../dns/message";
import { Name } from "../dns/name";
import { reverseName } from "../dns/reverse";
import { A, PTR, typeCode } from "../dns/types";
import { CODECS } from "../formats/messages/codec";
import { diagnose } from "../formats/messages/diagnosis/diagnose";
import type { Diagnosis } from "../formats/messages/diagnosis/diagnosis";
import { parseType, UserError } from "../formats/problems";
import { Detail, type Transport } from "../runtime/events";
import { exchange, type Outcome } from "../runtime/exchange";
import { directRoutes, type Peer, type Routes } from "../runtime/routes";
import { createRuntime, type Platform } from "../runtime/runtime";
import type { LabInfo } from "./lab";
import { requireServer, serverCalled } from "./topology/naming";
import { AddressMap } from "./topology/plan";

export interface QueryRequest {
  /** `[SERVER] NAME [TYPE]`, or just `[SERVER]` with `reverse`. */
  readonly words: readonly string[];
  /** An address whose name is wanted. */
  readonly reverse?: string | undefined;
  /** By default, set in RFC 1035 and clear in the course's PDU. */
  readonly recursive?: boolean | undefined;
  /** By default, the protocol in which the lab asks that server, else text. */
  readonly protocol?: Protocol | undefined;
  readonly port?: number | undefined;
  readonly tcp?: boolean | undefined;
  readonly timeoutMs?: number | undefined;
  /** Allow a server that is neither in the running lab nor on loopback. */
  readonly outside?: boolean | undefined;
}

/** What came of a query, as plain data. */
export interface QueryResult {
  readonly server: Endpoint;
  /** The server's name in the lab. */
  readonly name: string | undefined;
  /** Known only for dnslab's own servers in a lab. */
  readonly isResolver?: boolean | undefined;
  readonly protocol: Protocol;
  readonly question: string;
  /** The id of the last message that was sent, by which its trace is found. */
  readonly id: number | undefined;
  readonly ms: number;
  readonly reply: { readonly bytes: Bytes; readonly transport: Transport } | undefined;
  /** Why there is no response. */
  readonly failure: string | undefined;
  /** What came back, where it has a fault: one that made it useless, or one that `reply` was read in spite of. */
  readonly faulty?: { readonly bytes: Bytes; readonly diagnosis: Diagnosis | undefined } | undefined;
}

/** Longer than a resolver takes to give up, so that its own failure is what the user sees. */
const USUAL_TIMEOUT_MS = 10_000;
/** A bad reply is nearly always the server's own, so a user who set no timeout is not kept waiting for a better one. */
const AFTER_BAD_REPLY_MS = 2000;
const USUAL_PORT = 5300;

export const responseOf = ({ reply, protocol }: QueryResult): Message | undefined =>
  reply && CODECS[protocol].decode(reply.bytes);

export async function ask(request: QueryRequest, lab: LabInfo | undefined, platform: Platform): Promise<QueryResult> {
  const { server: word, asked } = readWords(request, lab);
  const { peer, routes, name } = aim(word, request, lab);
  const protocol = request.protocol ?? (request.tcp ? "dns" : peer.protocol);
  if (request.tcp && protocol !== "dns")
    throw new UserError("the course's PDU travels only over UDP; use --tcp with --protocol dns");
  const query = message({
    questions: [asked],
    recursionDesired: request.recursive ?? protocol === "dns",
    edns: protocol === "dns" ? OWN_EDNS : undefined,
  });
  // Encoding it here turns a query that the protocol cannot carry into the user's error, not the network's.
  CODECS[protocol].encode(query);

  const runtime = createRuntime(routes, platform);
  let id: number | undefined;
  runtime.events.listen({
    detail: Detail.QUERIES,
    receive(event) {
      if (event.kind === "message" && event.direction === "sent") id = event.id;
    },
  });
  const timeoutMs = request.timeoutMs ?? USUAL_TIMEOUT_MS;
  const began = runtime.clock.source.now();
  const outcome = await exchange(runtime, {
    server: { ...peer, protocol },
    query,
    timeoutMs,
    afterBadReplyMs: request.timeoutMs === undefined ? AFTER_BAD_REPLY_MS : undefined,
    only: request.tcp ? "tcp" : undefined,
    task: runtime.events.task(),
  });
  return {
    server: { address: peer.address, port: peer.port },
    name,
    isResolver: name === undefined || peer.foreign ? undefined : lab?.resolvers.includes(name),
    protocol,
    question: formatQuestion(asked),
    id,
    ms: Math.round(runtime.clock.source.now() - began),
    reply: outcome.kind === "reply" ? { bytes: outcome.packet.bytes, transport: outcome.packet.transport } : undefined,
    failure:
      outcome.kind === "reply"
        ? undefined
        : outcome.kind === "silent"
          ? `it was silent for ${timeoutMs / 1000} s`
          : outcome.reason,
    faulty: faultOf(outcome),
  };
}

function faultOf(outcome: Outcome): QueryResult["faulty"] {
  if (outcome.kind === "bad-reply") return { bytes: outcome.packet.bytes, diagnosis: outcome.diagnosis };
  if (outcome.kind !== "reply") return undefined;
  const { bytes, protocol } = outcome.packet;
  const diagnosis = diagnose(bytes, protocol, outcome.query);
  return diagnosis && { bytes, diagnosis };
}

function readWords(
  { words, reverse }: QueryRequest,
  lab: LabInfo | undefined,
): { server: string | undefined; asked: Question } {
  const marked = words.find((word) => word.startsWith("@"));
  const rest = words.filter((word) => word !== marked);
  const [first = "", second = ""] = rest;
  const isServer =
    !(attempt(() => parseAddress(first)) instanceof FormatError) ||
    (lab?.plan.entries.some(({ name }) => name.toLowerCase() === first.toLowerCase()) === true &&
      typeCode(second) === undefined);
  const hasServer =
    reverse !== undefined || rest.length > 2 || (rest.length === 2 && (isServer || second.includes(".")));
  const server = marked?.slice(1) ?? (hasServer ? rest.shift() : undefined);
  const [name, type, extra] = rest;
  if (reverse !== undefined) {
    if (name !== undefined) throw new UserError(`-x takes the place of NAME and TYPE; remove ${excerpt(name)}`);
    return { server, asked: question(pointerName(reverse, lab), PTR.code) };
  }
  if (name === undefined) throw new UserError("there is no name to ask for; try: dnslab query dcba.otpx MX");
  if (extra !== undefined) throw new UserError(`"${excerpt(extra)}" is one word too many; write [SERVER] NAME [TYPE]`);
  const code = type === undefined ? A.code : parseType(type);
  return {
    server,
    asked: question(code === PTR.code && parseIP(name) ? pointerName(name, lab) : Name.parse(name), code),
  };
}

/** The name of an address's PTR record, in the tree that the lab serves. */
export function pointerName(address: string, lab: LabInfo | undefined): Name {
  const ip = parseIP(address);
  if (!ip) throw new UserError(`"${excerpt(address)}" is not an IP address; write it like 10.0.8.10`);
  return reverseName(ip, lab?.reverseTree ? Name.parse(lab.reverseTree) : undefined);
}

function aim(
  word: string | undefined,
  { port, outside }: QueryRequest,
  lab: LabInfo | undefined,
): { peer: Peer; routes: Routes; name: string | undefined } {
  const wanted = word ?? lab?.resolver ?? (port === undefined ? undefined : LOCALHOST);
  if (wanted === undefined) {
    const fault = lab ? `the lab ${lab.name} has no resolver` : 'no lab is running; start one with "dnslab up"';
    throw new UserError(
      `${fault}, or name a server: dnslab query ${lab?.plan.entries[0]?.name ?? "127.0.0.1:5300"} NAME TYPE`,
    );
  }
  const parsed = attempt(() => parseAddress(wanted));
  if (parsed instanceof FormatError && (!lab || /^[\d.:]+$/.test(wanted)))
    throw new UserError(`${parsed.message}${lab ? "" : " (a server's name works only while its lab runs)"}`);
  const address =
    parsed instanceof FormatError
      ? requireServer(lab?.plan.entries ?? [], wanted).address
      : { address: parsed.address, port: parsed.port ?? port };
  const routes = routesTo(address, lab, { port: USUAL_PORT, protocol: "text", outside });
  const peer = routes.locate(address);
  return { peer, routes, name: serverCalled(lab?.plan.entries ?? [], formatAddress(peer))?.name };
}

/** The lab's routes for one of its addresses, else direct ones. While a lab runs, packets stay on this machine unless told otherwise. */
export function routesTo(
  address: Address,
  lab: LabInfo | undefined,
  usual: { port: number; protocol: Protocol; outside?: boolean | undefined },
): Routes {
  const sealed = lab && new AddressMap(lab.plan).routes();
  if (sealed?.toSocket(sealed.locate(address))) return sealed;
  if (lab && !isLoopback(address.address) && !usual.outside) {
    throw new UserError(
      `${formatAddress(address)} is not in the lab ${lab.name}; "dnslab ps" lists its servers, and --outside sends the question all the same`,
    );
  }
  return directRoutes(usual);
}

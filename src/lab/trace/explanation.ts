// A trace, explained: one row for each message, with plain sentences that say why it was sent and what it meant.

import { formatAddress } from "../../dns/address";
import { attempt, FormatError, printable } from "../../dns/bytes";
import { type Message, Opcode, type Protocol, rcodeName } from "../../dns/message";
import { CODECS } from "../../formats/messages/codec";
import { diagnose } from "../../formats/messages/diagnosis/diagnose";
import { summarize } from "../../formats/messages/diagnosis/diagnosis";
import { type Meaning, meaningOf } from "../../formats/messages/meaning";
import { isEncrypted } from "../../runtime/events";
import { logEntry } from "../../server/log-entry";
import { captionsOf, labelOf, resolverTest } from "./captions";
import type { LabEvent } from "./history";
import type { NameOf, Trace, TraceStep } from "./trace";

export interface ExplainedStep {
  readonly kind: TraceStep["kind"];
  readonly from: string;
  readonly to: string;
  /** A word or two for an arrow: `Q`, `Q+R`, `refer`, `answer`, `no name`. */
  readonly label: string;
  /** The same for people, from the fullest wording to the shortest. */
  readonly captions: readonly string[];
  readonly sentences: string[];
  readonly event: LabEvent;
}

export interface Explanation {
  readonly title: string;
  /** Some server passed the query on with R. */
  readonly recursive: boolean;
  readonly hops: number;
  readonly ms: number;
  readonly parties: readonly string[];
  /** What the zones call each party that they name. */
  readonly hosts: ReadonlyMap<string, string>;
  readonly rows: readonly ExplainedStep[];
}

/** These explain the message that a server is about to send. Other notes explain the one that it has just received. */
const BEFORE_SENDING = new Set([
  "start",
  "choose",
  "no-glue",
  "relay",
  "authority",
  "refused",
  "failed",
  "fault",
  "retry",
  "defence",
  "mdns",
  "transfer-start",
]);

export function explainTrace(
  { steps, hops, ms }: Trace,
  nameOf: NameOf,
  servers: readonly { readonly name: string; readonly hosts?: readonly string[] | undefined }[] = [],
): Explanation {
  const isFromResolver = resolverTest(steps);
  const rows: ExplainedStep[] = [];
  const isMdns = steps.some(({ event }) => event.kind === "step" && event.code === "mdns");
  let lines = 0;
  const waiting = new Map<string, { readonly step: TraceStep; readonly sentences: string[] }>();
  const named = (text: string): string =>
    printable(
      text.replace(
        /\b(\d+\.\d+\.\d+\.\d+):(\d+)/g,
        (whole, address: string, port: string) => nameOf({ address, port: Number(port) }) ?? whole,
      ),
    );
  for (const step of steps) {
    const { event } = step;
    const pending = waiting.get(event.server);
    if (step.kind !== "note") {
      const reasons = step.from === event.server ? (pending?.sentences ?? []) : [];
      if (reasons.length > 0) waiting.delete(event.server);
      const { label, sentence } =
        step.kind === "line" ? dialogueLine(step, lines++) : describe(step, isMdns, isFromResolver(step));
      rows.push({
        ...step,
        label,
        captions: captionsOf(step, label, isFromResolver(step)),
        sentences: reasons.length > 0 ? reasons : [named(sentence)],
      });
      continue;
    }
    // Each link of a chain of trust has a row of its own.
    if (event.kind === "step" && event.link) {
      const { name, type, status } = event.link;
      // What led up to a query that was never sent explains nothing.
      waiting.delete(event.server);
      rows.push({
        ...step,
        label: `${name} ${type} ${status}`,
        captions: [`${name} ${type} ${status}`, `${type} ${status}`, status],
        sentences: [named(event.text)],
      });
      continue;
    }
    const sentence = noteOf(event);
    if (!sentence) continue;
    const received = rows.findLast((row) => row.to === event.server || row.from === event.server);
    const explainsNext =
      "code" in event && BEFORE_SENDING.has(event.code) && !(isMdns && sendsNothingNext(steps, step));
    if (pending) pending.sentences.push(named(sentence));
    else if (received && !explainsNext) received.sentences.push(named(sentence));
    else waiting.set(event.server, { step, sentences: [named(sentence)] });
  }
  // What a server decided without sending anything stands on a row of its own, in its place.
  for (const { step, sentences } of waiting.values()) {
    const after = rows.findLastIndex(
      (row) => steps.findIndex(({ event }) => event === row.event) < steps.indexOf(step),
    );
    rows.splice(after + 1, 0, { ...step, label: "", captions: [], sentences });
  }
  const recursive = hops.some(
    (hop) => hop.event.kind === "message" && hop.event.protocol !== "dns" && /^\d+,Q\+R/.test(hop.event.pdu),
  );
  const parties = [...new Set(rows.flatMap(({ from, to }) => [from, to]))];
  return {
    title: titleOf(steps, hops.length, recursive, ms),
    recursive,
    hops: hops.length,
    ms: Math.round(ms),
    parties,
    hosts: new Map(
      servers.flatMap(({ name, hosts: [host] = [] }) => (host && parties.includes(name) ? [[name, host]] : [])),
    ),
    rows,
  };
}

/** An mDNS note is about what was just heard, unless a packet of the host's own comes straight after it. */
function sendsNothingNext(steps: readonly TraceStep[], step: TraceStep): boolean {
  const next = steps.slice(steps.indexOf(step) + 1).find(({ event }) => event.kind !== "notice");
  return !next || next.kind === "note" || next.from !== step.from;
}

function titleOf(steps: readonly TraceStep[], hops: number, recursive: boolean, ms: number): string {
  const events = steps.map(({ event }) => event);
  const time = `${Math.round(ms)} ms`;
  for (const event of events) {
    if (event.kind === "transfer-done" || event.kind === "transfer-failed")
      return `Transfer: ${event.zone}, ${event.kind === "transfer-done" ? `${event.entries} entries` : "failed"}, ${time}`;
  }
  if (steps.some(({ kind }) => kind === "line")) return `Transfer check, ${time}`;
  const first = events.find((event) => event.kind === "message");
  if (!first) return "Event";
  if (events.some((event) => event.kind === "step" && event.code === "mdns")) return `mDNS: ${first.server}, ${time}`;
  const opening = attempt(() => CODECS[first.protocol].decode(first.bytes));
  if (!(opening instanceof FormatError) && opening.opcode === Opcode.UPDATE)
    return `Update: ${first.question.replace(/ SOA$/, "")}, ${time}`;
  return `Lookup: ${first.question}, ${hops === 0 ? "" : recursive ? "recursive, " : "iterative, "}${hops} ${hops === 1 ? "hop" : "hops"}, ${time}`;
}

function noteOf(event: LabEvent): string | undefined {
  if (event.kind === "step") return event.text;
  if (event.kind === "undecodable")
    return `A message from ${formatAddress(event.peer)} cannot be decoded: ${event.reason}.`;
  if (event.kind === "notice" && event.code === "reply-ignored") return `A reply is ignored, from ${event.text}.`;
  if (event.kind === "cached") return `Cached for ${event.ttl} s: ${event.what}.`;
  if (event.kind === "transfer-failed") return `The transfer fails: ${event.reason}.`;
  if (event.kind === "transfer-done")
    return event.role === "SS"
      ? `The whole zone has come, so serial ${event.serial} replaces the old copy in one step.`
      : "The secondary has the whole zone.";
  if (event.kind === "notice" && event.code === "zone-current") return `Nothing to transfer: ${event.text}.`;
  if (
    event.kind === "notice" &&
    (event.code === "transfer-start" || event.code === "not-asked" || event.code.startsWith("mdns-"))
  )
    return undefined;
  return event.kind === "verdict" ? undefined : logEntry(event)?.data;
}

function describe(
  { kind, from, to, event }: TraceStep,
  isMdns: boolean,
  isFromResolver: boolean | undefined,
): { label: string; sentence: string } {
  if (event.kind === "timeout" && event.badReply)
    return {
      label: "bad reply",
      sentence: `${from} did reply, but with nothing that ${to} can use, so ${to} stops waiting.`,
    };
  if (kind === "timeout")
    return { label: "silent", sentence: `${from} does not reply in time, so ${to} stops waiting.` };
  const message = event.kind === "message" ? attempt(() => CODECS[event.protocol].decode(event.bytes)) : undefined;
  if (event.kind !== "message" || !message || message instanceof FormatError)
    return { label: kind === "question" ? "Q" : "reply", sentence: `${from} sends a message that cannot be decoded.` };
  if (message.opcode === Opcode.NOTIFY)
    return {
      label: message.response ? "noted" : "NOTIFY",
      sentence: message.response ? `${from} takes note.` : `${from} says that the zone has changed.`,
    };
  if (message.opcode === Opcode.UPDATE)
    return message.response
      ? { label: rcodeName(message.rcode), sentence: `${from} responds ${rcodeName(message.rcode)} to the update.` }
      : { label: "UPDATE", sentence: `${from} asks for a change to the zone.` };
  if (isMdns && !message.response && message.authorities.length > 0)
    return { label: "probe", sentence: `${from} probes for ${event.question.replace(/ ANY$/, "")}` };
  if (isMdns && message.response) {
    const label = message.answers.every(({ ttl }) => ttl === 0)
      ? "goodbye"
      : message.answers.length > 4
        ? "announce"
        : "answer";
    return {
      label,
      sentence: `${from} sends ${message.answers.length} records${label === "goodbye" ? " with a TTL of 0" : ""}.`,
    };
  }
  if (kind === "question") {
    const withR = message.recursionDesired && event.protocol !== "dns";
    const label = `${withR ? "Q+R" : "Q"}${event.transport === "udp" ? "" : ` ${event.transport}`}`;
    const channel = isEncrypted(event.transport) ? `, encrypted with ${event.transport.toUpperCase()}` : "";
    return { label, sentence: `${from} asks for ${event.question}${withR ? ", with R" : ""}${channel}.` };
  }
  const [label, meaning] = responseWords(message, event.protocol, isFromResolver);
  const flaw = event.direction === "received" && !message.truncated && diagnose(event.bytes, event.protocol);
  const deed = meaning.replace(/(\w)\.$/, "$1");
  if (event.forged)
    return {
      label,
      sentence: `The attacker ${deed}. It seems to come from ${formatAddress(event.peer)} and matches the query, so ${to} takes it.`,
    };
  return { label, sentence: `${from} ${deed}.${flaw ? ` It is used, although ${summarize(flaw)}.` : ""}` };
}

/** The label does not depend on who sent the response, since programs read it. */
function responseWords(
  message: Message,
  protocol: Protocol,
  isFromResolver: boolean | undefined,
): [label: string, meaning: string] {
  const meaning = meaningOf(message, protocol, isFromResolver);
  const count = message.answers.length;
  const says: Record<Meaning["kind"], string> = {
    truncated: "sends a reply that is marked as truncated",
    referral: `refers to the servers of ${meaning.zone}`,
    refusal: "refuses",
    "refusal-or-no-such-name": "gives code 2 without authority, which is a refusal unless a resolver says it",
    "no-such-name": "says that there is no such name",
    failure: "reports a failure",
    "no-data": "says that the name has no record of that type",
    alias: "gives an alias to follow",
    answer: `gives the answer, ${count} ${count === 1 ? "record" : "records"}`,
  };
  return [labelOf(meaningOf(message, protocol)), says[meaning.kind]];
}

/** A bare number means something else at each `place` in the dialogue. */
function dialogueLine({ event }: TraceStep, place: number): { label: string; sentence: string } {
  const line = event.kind === "transfer-line" ? event.line : "";
  const byWord: Readonly<Record<string, string>> = {
    OK: "That serial is newer than its own, so the secondary wants the zone.",
    NOZT: "The secondary's copy is current, so there is no transfer.",
    DENIED: "The primary refuses.",
    ZTDONE: "That was the last entry.",
  };
  const byPlace = [
    `The secondary asks for the zone ${line}`,
    `The primary's serial is ${line}.`,
    "",
    `The zone has ${line} entries.`,
    "The secondary confirms the number.",
  ];
  const entry = /^(\d+),(.*)/s.exec(line);
  const usual =
    byPlace[place] ||
    (entry
      ? `Entry ${entry[1]}: ${entry[2]}`
      : `The secondary confirms entry ${line}, and only then is the next one sent.`);
  return { label: line, sentence: /^[AI]XFR/.test(line) ? `${line}.` : (byWord[line.toUpperCase()] ?? usual) };
}

/** The explanation as `query --trace` prints it. */
export function explanationLines({ title, rows, hosts }: Explanation): string[] {
  const heading = ({ kind, from, to, label, captions }: ExplainedStep): string =>
    kind === "note"
      ? `${from}${label && `: ${label}`}`
      : `${from} -> ${to}: ${label === "code 2" ? `${label} (${captions[0]})` : label}`;
  const names = [...hosts].map(([server, host]) => `${server} is ${host}`);
  return [
    title,
    ...rows.flatMap((row, i) => [
      `${String(i + 1).padStart(3)}. ${heading(row)}`,
      ...row.sentences.map((sentence) => `       ${sentence}`),
    ]),
    ...(names.length > 0 ? [`In the zones, ${names.join(", ")}`] : []),
  ].map(printable);
}

export function explanationData({ recursive, hops, ms, rows }: Explanation): object {
  const steps = rows.map(({ kind, from, to, label, sentences, event }) => ({
    kind,
    from,
    to,
    label,
    sentences,
    pdu: event.kind === "message" ? event.pdu : null,
    link: event.kind === "step" ? event.link : undefined,
  }));
  return { recursive, hops, ms, steps };
}

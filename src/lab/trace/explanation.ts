// A trace, explained: one row for each message, with plain sentences that say why it was sent and what it meant.

import { attempt, FormatError, printable } from "../../dns/bytes";
import { Opcode } from "../../dns/message";
import { CODECS } from "../../formats/messages/codec";
import { plural } from "../../formats/problems";
import { captionsOf, resolverTest } from "./captions";
import type { LabEvent } from "./history";
import { dialogueLine, messageWords, noteOf } from "./sentences";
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
  "view",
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
        step.kind === "line" ? dialogueLine(step, lines++) : messageWords(step, isMdns, isFromResolver(step));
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
  return `Lookup: ${first.question}, ${hops === 0 ? "" : recursive ? "recursive, " : "iterative, "}${plural(hops, "hop")}, ${time}`;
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

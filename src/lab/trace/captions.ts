// The words on a trace's arrows. A step's `label` is for programs, and never changes; these are for people.

import { attempt, FormatError } from "../../dns/bytes";
import { CODECS } from "../../formats/messages/codec";
import { type Meaning, meaningOf } from "../../formats/messages/meaning";
import type { TraceStep } from "./trace";

const LABELS: Readonly<Record<Meaning["kind"], string>> = {
  truncated: "cut off",
  referral: "refer",
  refusal: "refused",
  "refusal-or-no-such-name": "code 2",
  "no-such-name": "no name",
  failure: "fail",
  "no-data": "no data",
  alias: "alias",
  answer: "answer",
};

export const labelOf = ({ kind }: Meaning): string => LABELS[kind];

/**
 * Tells whether a response is a resolver's, where the trace shows that. A resolver looks into its cache or its block
 * lists, or asks someone else. Any other server that explains itself, or that a resolver asks, is an authority.
 */
export function resolverTest(steps: readonly TraceStep[]): (response: TraceStep) => boolean | undefined {
  const serversOf = (test: (step: TraceStep) => boolean): Set<string> =>
    new Set(steps.filter(test).map(({ event }) => event.server));
  const explained = serversOf(({ event }) => event.kind === "step");
  const resolvers = serversOf(
    ({ kind, from, event }) =>
      event.kind === "verdict" ||
      (event.kind === "step" && event.code.startsWith("cache-")) ||
      (kind === "question" && from === event.server),
  );
  return ({ from, to }) => resolvers.has(from) || (explained.has(from) || resolvers.has(to) ? false : undefined);
}

/** Ways to say what a message is, from the fullest to the shortest. A screen takes the first that fits. */
export function captionsOf({ kind, event }: TraceStep, label: string, isFromResolver: boolean | undefined): string[] {
  if (label === "silent") return ["no response", label];
  if (event.kind !== "message") return [label];
  if (label.startsWith("Q")) {
    const [name = "", type = ""] = event.question.split(" ");
    const how = `${label.includes("+R") ? " +R" : ""}${event.transport === "udp" ? "" : ` ${event.transport.toUpperCase()}`}`;
    const brief = name === "." ? name : name.replace(/\.$/, "");
    return [`${name} ${type}?${how}`, `${brief} ${type}?${how}`, `${type}?${how}`, `${type}?`, "query"];
  }
  const response = kind === "reply" ? attempt(() => CODECS[event.protocol].decode(event.bytes)) : undefined;
  if (!response || response instanceof FormatError || !Object.values(LABELS).includes(label)) return [label];
  const meaning = meaningOf(response, event.protocol, isFromResolver);
  const fuller: Partial<Record<Meaning["kind"], string[]>> = {
    truncated: ["truncated"],
    referral: [`referral to ${meaning.zone}`, "referral"],
    "refusal-or-no-such-name": ["refused, or no such name"],
    "no-such-name": ["no such name"],
    failure: ["failure"],
  };
  return [...(fuller[meaning.kind] ?? []), labelOf(meaning)];
}

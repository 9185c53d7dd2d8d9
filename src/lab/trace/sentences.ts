// What each event of a trace says in plain words.

import { formatAddress } from "../../dns/address";
import { attempt, FormatError } from "../../dns/bytes";
import { type Message, Opcode, type Protocol, rcodeName } from "../../dns/message";
import { CODECS } from "../../formats/messages/codec";
import { diagnose } from "../../formats/messages/diagnosis/diagnose";
import { summarize } from "../../formats/messages/diagnosis/diagnosis";
import { type Meaning, meaningOf } from "../../formats/messages/meaning";
import { plural } from "../../formats/problems";
import { isEncrypted } from "../../runtime/events";
import { logEntry } from "../../server/log-entry";
import { labelOf } from "./captions";
import type { LabEvent } from "./history";
import type { TraceStep } from "./trace";

export function noteOf(event: LabEvent): string | undefined {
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

export function messageWords(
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

  const says: Record<Meaning["kind"], string> = {
    truncated: "sends a reply that is marked as truncated",
    referral: `refers to the servers of ${meaning.zone}`,
    refusal: "refuses",
    "refusal-or-no-such-name": "gives code 2 without authority, which is a refusal unless a resolver says it",
    "no-such-name": "says that there is no such name",
    failure: "reports a failure",
    "no-data": "says that the name has no record of that type",
    alias: "gives an alias to follow",
    answer: `gives the answer, ${plural(message.answers.length, "record")}`,
  };
  return [labelOf(meaningOf(message, protocol)), says[meaning.kind]];
}

/** A bare number means something else at each `place` in the dialogue. */
export function dialogueLine({ event }: TraceStep, place: number): { label: string; sentence: string } {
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

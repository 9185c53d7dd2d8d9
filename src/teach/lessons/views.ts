// The ways in which a lesson shows what came of a query.

import type { Bytes } from "../../dns/bytes";
import { extendedErrorOf, type Protocol } from "../../dns/message";
import { formatRecord } from "../../dns/record";
import { spacedHex } from "../../formats/messages/diagnosis/diagnosis";
import { dissect } from "../../formats/messages/dissect";
import { courseLayout, digLayout } from "../../formats/messages/response-text";
import { formatCourseRecord } from "../../formats/zones/course-record";
import { responseOf } from "../../lab/client";
import { type Explanation, explanationLines } from "../../lab/trace/explanation";
import type { Traced } from "../../lab/trace/traced";
import { describeResponse } from "../expectation";
import type { View } from "./lesson-file";

const MOST_RECORDS = 8;

/** A screen that draws the lab has the steps of a lookup already, and only a narrow column for the lesson. */
export function viewLines(outcome: Traced, view: View, isDrawn: boolean): string[] {
  const { asked } = outcome;
  const explanation = isDrawn ? undefined : outcome.explanation;
  const response = responseOf(asked);
  if (response && asked.reply && view === "bytes") return byteLines(asked.reply.bytes, asked.protocol, isDrawn ? 4 : 8);
  if (response && view === "dig") {
    const from = `;; SERVER: ${asked.name} (${asked.reply?.transport.toUpperCase()}), ${asked.reply?.bytes.length} bytes`;
    return asked.protocol === "dns" ? [...digLayout(response), from] : courseLayout(response);
  }
  const format = asked.protocol === "dns" ? formatRecord : formatCourseRecord;
  const records = (response?.answers ?? []).map((record) => `  ${format(record).replaceAll("\t", " ")}`);
  const reason = response && extendedErrorOf(response)?.text;
  const wasRetried =
    asked.reply?.transport === "tcp" &&
    outcome.events.some(
      (event) =>
        event.kind === "message" &&
        event.server === asked.name &&
        event.direction === "sent" &&
        event.response &&
        event.transport === "udp",
    );
  return [
    ...(wasRetried ? ["The response over UDP is truncated, so the client asks again over TCP."] : []),
    ...(explanation && view === "trace" ? explanationLines(explanation) : []),
    ...(explanation && view === "hops" ? hopLines(explanation) : []),
    `The client gets ${describeResponse(outcome)}${records.length > 0 ? ":" : "."}`,
    ...records.slice(0, MOST_RECORDS),
    ...(records.length > MOST_RECORDS ? [`  and ${records.length - MOST_RECORDS} more`] : []),
    ...(reason ? [`  The reason given: ${reason}`] : []),
  ];
}

/** A trace with one line for each message. */
function hopLines({ rows }: Explanation): string[] {
  const messages = rows.filter(({ kind }) => kind !== "note");
  const width = Math.max(0, ...messages.map(({ from, to }) => `${from} -> ${to}`.length));
  return messages.map(
    ({ from, to, label, captions }) => `${`${from} -> ${to}`.padEnd(width)}  ${captions[0] ?? label}`,
  );
}

function byteLines(bytes: Bytes, protocol: Protocol, perLine: number): string[] {
  return dissect(bytes, protocol).flatMap(({ start, end, label, value, pointer }) => {
    const lines: string[] = [];
    for (let at = start; at < end; at += perLine) {
      const hex = spacedHex(bytes.slice(at, Math.min(end, at + perLine))).toLowerCase();
      const meaning = at === start ? `${label}: ${value}${pointer === undefined ? "" : ` (see byte ${pointer})`}` : "";
      lines.push(`${String(at).padStart(3)}  ${hex.padEnd(3 * perLine)} ${meaning}`.trimEnd());
    }
    return lines;
  });
}

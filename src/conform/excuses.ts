// Some faults are in every reply. Each fails the one stage that asks for it, and later stages look past it, so that it
// does not hide all else. They are read from plain queries at the program's start, so a stage has the same ones when it runs alone.

import { type Bytes, u8 } from "../dns/bytes";
import { diagnose } from "../formats/messages/diagnosis/diagnose";
import { type Exchange, readable } from "./reply";
import type { Excuse } from "./stage";

const QR = 0x80;

/** The faults of this reply. `ttl` is that of the record which an authority should have sent. */
export function faultsIn(exchange: Exchange, ttl: number | undefined): Set<Excuse> {
  const faults = new Set<Excuse>();
  for (const fault of ["id", "qr", "left-over"] as const) {
    const before = repaired(exchange, faults);
    if (repaired(exchange, new Set([...faults, fault])) !== before) faults.add(fault);
  }
  const { answers, authoritative } = readable(repaired(exchange, faults), exchange.protocol);
  const [record] = answers;
  if (!record) faults.add("no-answer");
  if (ttl !== undefined && record && !authoritative) faults.add("aa");
  if (ttl !== undefined && record && record.ttl !== ttl) faults.add("ttl");
  return faults;
}

/** The reply's bytes, without those of these faults that can be taken out. */
export function repaired({ bytes: given, sent, protocol, query }: Exchange, excused: ReadonlySet<Excuse>): Bytes {
  let bytes = given;
  if (excused.has("id"))
    bytes = protocol === "text" ? bytes.replace(/^\d+/, String(query.id)) : sent.slice(0, 2) + bytes.slice(2);
  if (excused.has("qr") && protocol === "dns" && bytes.length > 2)
    bytes = bytes.slice(0, 2) + u8(bytes.charCodeAt(2) | QR) + bytes.slice(3);
  const fault = excused.has("left-over") ? diagnose(bytes, protocol, sent) : undefined;
  return fault?.code === "left-over" ? bytes.slice(0, fault.start) : bytes;
}

// A lab's events as packets. Both ends report a message, and it is written once.

import { type Bytes, toUtf8, u16 } from "../../dns/bytes";
import { PcapWriter } from "../../formats/messages/pcap";
import { AddressMap, type Plan } from "../topology/plan";
import type { LabEvent } from "./history";

/** How a record of encrypted data begins (RFC 8446 §5.2). */
const TLS_DATA = "\x17\x03\x03";

export function packetsOf(plan: Plan): (event: LabEvent) => Bytes | undefined {
  const addressMap = new AddressMap(plan);
  const entries = new Map(plan.entries.map((entry) => [entry.name, entry]));
  const writer = new PcapWriter();
  return (event) => {
    const entry = entries.get(event.server);
    if (!entry || (event.kind !== "message" && event.kind !== "undecodable" && event.kind !== "transfer-line"))
      return undefined;
    const isSent = event.kind !== "undecodable" && event.direction === "sent";
    if (!isSent && !("forged" in event && event.forged) && addressMap.serverAt(event.peer)?.foreign === false)
      return undefined;
    const served = event.kind !== "transfer-line" && event.port === undefined ? event.transport : undefined;
    const ownPort =
      entry.others.find(({ socket, use }) => socket.port === event.port || use === served)?.port ??
      (event.port === entry.socket.port ? undefined : event.port);
    const own = { address: entry.address.address, port: ownPort ?? entry.address.port };
    const [from, to] = isSent ? [own, event.peer] : [event.peer, own];
    // Of an AXFR or an IXFR, a server reports only how many records each message had.
    if (event.kind === "transfer-line")
      return /^[AI]XFR/.test(event.line)
        ? undefined
        : writer.packet(event.at, "tcp", from, to, toUtf8(`${event.line}\n`));
    if (event.transport === "udp") return writer.packet(event.at, "udp", from, to, event.bytes);
    const framed = u16(event.bytes.length) + event.bytes;
    // An eavesdropper would see only a length, so the record is filled with zeros.
    const opaque = TLS_DATA + u16(framed.length) + "\0".repeat(framed.length);
    return writer.packet(event.at, "tcp", from, to, event.transport === "tcp" ? framed : opaque);
  };
}

// A lab's events as packets. Both ends report a message, and it is written once.

import { type Bytes, toUtf8, u16 } from "../../dns/bytes";
import { PcapWriter } from "../../formats/messages/pcap";
import { AddressMap, type Plan } from "../topology/plan";
import type { LabEvent } from "./history";

export function packetsOf(plan: Plan): (event: LabEvent) => Bytes | undefined {
  const addressMap = new AddressMap(plan);
  const entries = new Map(plan.entries.map((entry) => [entry.name, entry]));
  const writer = new PcapWriter();
  return (event) => {
    const entry = entries.get(event.server);
    if (!entry || (event.kind !== "message" && event.kind !== "undecodable" && event.kind !== "transfer-line"))
      return undefined;
    const isSent = event.kind !== "undecodable" && event.direction === "sent";
    if (!isSent && addressMap.serverAt(event.peer)?.foreign === false) return undefined;
    const ownPort =
      entry.others.find(({ socket }) => socket.port === event.port)?.port ??
      (event.port === entry.socket.port ? undefined : event.port);
    const own = { address: entry.address.address, port: ownPort ?? entry.address.port };
    const [from, to] = isSent ? [own, event.peer] : [event.peer, own];
    // Of an AXFR, a server reports only how many records each message had.
    if (event.kind === "transfer-line")
      return event.line.startsWith("AXFR")
        ? undefined
        : writer.packet(event.at, "tcp", from, to, toUtf8(`${event.line}\n`));
    return writer.packet(
      event.at,
      event.transport,
      from,
      to,
      event.transport === "tcp" ? u16(event.bytes.length) + event.bytes : event.bytes,
    );
  };
}

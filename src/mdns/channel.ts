// Messages on the links: decoding, what to ignore, and splitting what is too long for one packet.

import type { Endpoint } from "../dns/address";
import { attempt, type Bytes, FormatError } from "../dns/bytes";
import { type Message, message, Opcode, Rcode } from "../dns/message";
import { CLASS_IN, type RRset } from "../dns/record";
import { whyUndecodable } from "../formats/messages/diagnosis/diagnose";
import { decodeWire } from "../formats/messages/wire-decode";
import { encodeWire } from "../formats/messages/wire-encode";
import { reasonOf } from "../formats/problems";
import type { Task } from "../runtime/events";
import { type Link, type Links, MDNS_PORT, type OpenLinks } from "../runtime/links";
import type { Runtime } from "../runtime/runtime";
import { TOP_BIT } from "./service";

export type MdnsRuntime = Pick<Runtime, "clock" | "random" | "events">;

export interface ReceivedMessage {
  readonly message: Message;
  readonly from: Endpoint;
  readonly link: Link;
  /** Puts it in the log. Most of what a host hears is none of its business. */
  report(task: Task): void;
}

export interface Participant {
  hear(heard: ReceivedMessage): void;
  linksChanged(): void;
}

/** What fits in an Ethernet frame over IPv6 (RFC 6762 §17). */
const PACKET_BYTES = 1440;
const REMEMBERED = 32;

export class Channel {
  private opened: Links | undefined;
  /** Multicast comes back to its sender too. */
  private sent: Bytes[] = [];

  constructor(private readonly runtime: MdnsRuntime) {}

  get links(): readonly Link[] {
    return this.opened?.all ?? [];
  }

  async open(openLinks: OpenLinks, participant: Participant): Promise<void> {
    const receive = (bytes: Bytes, from: Endpoint, link: Link): void => {
      try {
        const heard = this.read(bytes, from, link);
        if (heard) participant.hear(heard);
      } catch (error) {
        // No packet may stop a responder, not even one that finds a bug.
        this.runtime.events.request().error(`while reading a packet from ${from.address}: ${reasonOf(error)}`);
      }
    };
    this.opened = await openLinks({ receive, changed: () => participant.linksChanged() });
  }

  async close(): Promise<void> {
    const { opened } = this;
    this.opened = undefined;
    await opened?.close();
  }

  /** Answers that do not fit go in further packets; in a question, TC says that they follow (RFC 6762 §7.2). */
  send(task: Task, link: Link, parts: Partial<Message>, to?: Endpoint): void {
    let rest = message({ authoritative: parts.response, ...parts });
    for (;;) {
      const count = fitting(rest);
      const isLast = count >= rest.answers.length;
      const packet = isLast
        ? rest
        : { ...rest, answers: rest.answers.slice(0, count), additionals: [], truncated: !rest.response };
      // A lone record may be larger, and is then sent in fragments.
      this.sendWhole(task, link, packet, to, packet.answers.length > 1 ? PACKET_BYTES : 9000);
      if (isLast) return;
      rest = { ...rest, questions: [], answers: rest.answers.slice(count) };
    }
  }

  sendWhole(task: Task, link: Link, whole: Message, to: Endpoint | undefined, limit: number): void {
    const { bytes, sent } = encodeWire(whole, limit);
    if (!to) this.sent = [...this.sent.slice(1 - REMEMBERED), bytes];
    task.message("sent", sent, { peer: to ?? link.group, transport: "udp", protocol: "dns", bytes });
    link.send(bytes, to);
  }

  private read(bytes: Bytes, from: Endpoint, link: Link): ReceivedMessage | undefined {
    const sender = from.address.replace(/%.*/, "");
    if (this.sent.includes(bytes) && this.links.some(({ addresses }) => addresses.includes(sender))) return undefined;
    const packet = { peer: from, transport: "udp", protocol: "dns", bytes } as const;
    const decoded = attempt(() => decodeWire(bytes));
    if (decoded instanceof FormatError)
      return void this.runtime.events
        .request()
        .emit({ kind: "undecodable", ...packet, reason: whyUndecodable(packet.bytes, "dns") });
    // RFC 6762 §18.3, §18.11 and §6
    if (
      decoded.opcode !== Opcode.QUERY ||
      decoded.rcode !== Rcode.NOERROR ||
      (decoded.response && from.port !== MDNS_PORT)
    )
      return undefined;
    const internet = (records: RRset): RRset => records.filter((record) => (record.class & ~TOP_BIT) === CLASS_IN);
    const heard = {
      ...decoded,
      answers: internet(decoded.answers),
      authorities: internet(decoded.authorities),
      additionals: internet(decoded.additionals),
    };
    return { message: heard, from, link, report: (task) => task.message("received", decoded, packet) };
  }
}

/** How many of a message's answers go in its first packet. At least one does. */
function fitting(whole: Message): number {
  let count = Math.min(whole.answers.length, 100);
  while (
    count > 1 &&
    encodeWire({ ...whole, answers: whole.answers.slice(0, count), additionals: [] }).bytes.length > PACKET_BYTES
  )
    count--;
  return count;
}

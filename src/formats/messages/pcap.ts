// Packets as a pcap file, with IPv4 headers made up around the bytes that were really sent.

import { type Endpoint, formatAddress, parseIPv4 } from "../../dns/address";
import { type Bytes, u8, u16, u32 } from "../../dns/bytes";

const RAW_IP = 101;
const [TCP, UDP] = [6, 17];
const PUSH_ACK = 0x18;
const MOST_PAYLOAD = 65_000;

export const PCAP_HEADER = u32(0xa1b2c3d4) + u16(2) + u16(4) + u32(0) + u32(0) + u32(0xffff) + u32(RAW_IP);

/** RFC 1071 */
function checksum(bytes: Bytes): Bytes {
  let sum = 0;
  for (let i = 0; i < bytes.length; i += 2) sum += bytes.charCodeAt(i) * 256 + (bytes.charCodeAt(i + 1) || 0);
  while (sum > 0xffff) sum = (sum & 0xffff) + (sum >>> 16);
  return u16(~sum & 0xffff || 0xffff);
}

const withChecksum = (bytes: Bytes, at: number, covered: Bytes = ""): Bytes =>
  bytes.slice(0, at) + checksum(covered + bytes) + bytes.slice(at + 2);

export class PcapWriter {
  /** How many bytes each direction of each TCP connection has carried. */
  private readonly streams = new Map<string, number>();

  /** `at` is in milliseconds since 1970. */
  packet(at: number, transport: "udp" | "tcp", from: Endpoint, to: Endpoint, whole: Bytes): Bytes {
    const payload = whole.slice(0, MOST_PAYLOAD);
    const addresses = [from, to].map(({ address }) => parseIPv4(address) ?? u32(0)).join("");
    const ports = u16(from.port) + u16(to.port);
    const protocol = transport === "udp" ? UDP : TCP;
    const segment =
      transport === "udp"
        ? ports + u16(8 + payload.length) + u16(0) + payload
        : ports + this.tcpHeader(from, to, payload.length) + payload;
    const pseudoHeader = addresses + u16(protocol) + u16(segment.length);
    const header = withChecksum(
      `\x45\0${u16(20 + segment.length)}${u32(0x4000)}${u8(64)}${u8(protocol)}${u16(0)}${addresses}`,
      10,
    );
    const packet = header + withChecksum(segment, transport === "udp" ? 6 : 16, pseudoHeader);
    const stamp = u32(Math.floor(at / 1000)) + u32(Math.floor((at % 1000) * 1000));
    return stamp + u32(packet.length) + u32(packet.length) + packet;
  }

  private tcpHeader(from: Endpoint, to: Endpoint, length: number): Bytes {
    const [forward, back] = [
      `${formatAddress(from)} ${formatAddress(to)}`,
      `${formatAddress(to)} ${formatAddress(from)}`,
    ];
    const sent = this.streams.get(forward) ?? 1;
    this.streams.set(forward, sent + length);
    return u32(sent) + u32(this.streams.get(back) ?? 1) + u8(5 << 4) + u8(PUSH_ACK) + u16(0xffff) + u32(0);
  }
}

// The three encodings behind one interface, and how a datagram shows which it is in.

import { attempt, type Bytes, FormatError } from "../../dns/bytes";
import { type Encoded, type Message, type Protocol, Rcode } from "../../dns/message";
import { fitPdu } from "./pdu";
import { decodeBinary, encodeBinary, salvageBinary } from "./pdu-binary";
import { decodeTextPdu, encodeText, salvageText } from "./pdu-text";
import { decodeWire, salvageWire } from "./wire-decode";
import { encodeWire } from "./wire-encode";

export interface Codec {
  /** Encodes as much of a message as fits. `limit` is RFC 1035's; the course's PDUs have a fixed one. */
  encode(message: Message, limit?: number): Encoded;
  /** Throws FormatError, and nothing else, whatever the bytes. */
  decode(bytes: Bytes): Message;
  /** What can still be told of bytes that `decode` refused: their id, and whether they are a response. */
  salvage(bytes: Bytes): Message;
}

export const CODECS: Readonly<Record<Protocol, Codec>> = {
  text: { encode: (message) => fitPdu(message, encodeText), decode: decodeTextPdu, salvage: salvageText },
  binary: { encode: (message) => fitPdu(message, encodeBinary), decode: decodeBinary, salvage: salvageBinary },
  dns: { encode: encodeWire, decode: decodeWire, salvage: salvageWire },
};

export function detectProtocol(bytes: Bytes): Protocol {
  const flags = bytes.charCodeAt(2);
  const hasName = bytes.length > 7 && bytes[7] !== "\0";
  if (flags >= 4 && flags <= 7 && hasName && bytes.startsWith("\0\0\0\0", 3)) return "binary";
  // Only a binary response with code 3 has no name. That spares nearly every RFC 1035 query the trial.
  if (flags < 4 && (hasName || bytes[3] === "\x03") && !(attempt(() => decodeBinary(bytes)) instanceof FormatError))
    return "binary";
  return bytes.includes("\0") ? "dns" : "text";
}

/** A message as the logs show it: the text PDU, whatever its encoding was. */
export function asTextPdu(message: Message, protocol: Protocol): string {
  const isEmpty =
    protocol === "dns" &&
    message.response &&
    message.rcode === Rcode.NOERROR &&
    message.answers.length === 0 &&
    message.opcode === 0;
  return encodeText(isEmpty ? { ...message, rcode: Rcode.NODATA } : message);
}

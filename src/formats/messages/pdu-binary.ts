// The course's binary PDU: the text PDU's fields as big-endian numbers, with each list's text after its length.

import { type Bytes, FormatError, u8, u16 } from "../../dns/bytes";
import { type Message, message, NONE, question } from "../../dns/message";
import { Name } from "../../dns/name";
import { ByteReader } from "../../dns/reader";
import { A, CNAME, isSoaPart, MX, NS, PTR, SOA, SOA_PARTS } from "../../dns/types";
import { asText, courseCode, formatList, parseList, rcodeOf } from "./pdu";

const [Q_FLAG, R_FLAG, A_FLAG] = [4, 2, 1];

/** A type's number in this PDU is its place here. Any other is 255 and then its standard number. */
const TYPES = [...SOA_PARTS.slice(0, 6), NS, A, CNAME, MX, PTR].map((type) => type.code);
const EXTENDED = 255;

export function encodeBinary(pdu: Message): Bytes {
  const lists = [pdu.answers, pdu.authorities, pdu.additionals];
  const [asked] = pdu.questions;
  const flags = (pdu.response ? 0 : Q_FLAG) | (pdu.recursionDesired ? R_FLAG : 0) | (pdu.authoritative ? A_FLAG : 0);
  const name = asked ? dotted(asked.name) : "";
  return [
    u16(pdu.id) + u8(flags) + u8(courseCode(pdu)),
    ...lists.map((list) => u8(list.length)),
    u8(name.length) + name,
    asked ? encodeType(asked.type) : u8(0),
    ...lists.map(formatList).map((text) => u16(text.length) + text),
  ].join("");
}

/** The name's text in at most 255 bytes. Where escapes make it longer, only those that must be there are kept. */
function dotted(name: Name): Bytes {
  const text = String(name);
  if (text.length <= 255) return text;
  const short = name.labels.map((label) => label.replace(/[."\\]/g, "\\$&")).join(".");
  if (short.length > 255) throw new FormatError("the name is too long for the binary PDU");
  return short;
}

function encodeType(type: number): Bytes {
  if (TYPES.includes(type)) return u8(TYPES.indexOf(type));
  if (isSoaPart(type)) throw new FormatError(`the binary PDU has no number for SOAMINIMUM; ask for ${SOA.mnemonic}`);
  return u8(EXTENDED) + u16(type);
}

export function decodeBinary(bytes: Bytes): Message {
  const reader = new ByteReader(bytes);
  const [id, flags, code] = [reader.u16(), reader.u8(), reader.u8()];
  if (flags > 7) throw new FormatError(`unknown flags ${flags}`);
  const counts = [reader.u8(), reader.u8(), reader.u8()];
  const name = asText(reader.take(reader.u8()));
  const number = reader.u8();
  const type = number === EXTENDED ? reader.u16() : TYPES[number];
  if (type === undefined) throw new FormatError(`unknown type number ${number}`);
  if (name === "" && flags & Q_FLAG) throw new FormatError("the question has no name");
  // A question may leave out its three empty lists.
  const [answers, authorities, additionals] =
    flags & Q_FLAG && reader.left === 0
      ? []
      : counts.map((count) => parseList(asText(reader.take(reader.u16())).replace(/;\s*$/, ""), count));
  if (reader.left > 0) throw new FormatError(`${reader.left} bytes are left over after the last list`);
  return message({
    id,
    response: !(flags & Q_FLAG),
    recursionDesired: Boolean(flags & R_FLAG),
    authoritative: Boolean(flags & A_FLAG),
    rcode: rcodeOf(code),
    questions: name === "" ? NONE : [question(Name.parse(name), type)],
    answers,
    authorities,
    additionals,
  });
}

/** As much of a header as a message that cannot be decoded still shows. */
export function salvageBinary(bytes: Bytes): Message {
  return message({ id: new ByteReader(bytes.padEnd(2, "\0")).u16(), response: !(bytes.charCodeAt(2) & Q_FLAG) });
}

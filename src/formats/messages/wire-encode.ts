// Writes an RFC 1035 message (§4.1), with name compression and truncation.

import { type Bytes, bytesOf, FormatError, u16 } from "../../dns/bytes";
import { type Edns, type Encoded, type Message, NONE } from "../../dns/message";
import { Name } from "../../dns/name";
import { ByteReader } from "../../dns/reader";
import { isDenial, type ResourceRecord, type RRset } from "../../dns/record";
import { ANY, CNAME, DNAME, fieldsOf, isSoaPart, NS, OPT, RRSIG, typeName } from "../../dns/types";
import { Flag, HEADER_BYTES } from "./wire-decode";

export const MAX_MESSAGE = 0xffff;

/** By type. Only those of RFC 1035 have names that may be compressed (RFC 3597 §4), and their codes are low. */
const COMPRESSIBLE = Array.from({ length: 256 }, (_, type) =>
  fieldsOf(type).some(({ name }) => name === "compressible"),
);

/** A pointer has fourteen bits. */
const MAX_POINTER = 0x3fff;

/** Shared by all writers, each of which is done before the next starts. One record may overshoot the largest message. */
const scratch = new Uint8Array(2 * MAX_MESSAGE + 1024);

/** Up to this many endings, a search is quicker than a map. */
const FEW = 24;

class Writer {
  at = HEADER_BYTES;
  /** Each name, and each ending of one, and where it was written. Letter case counts, so that it is kept. */
  private readonly endings: Bytes[] = [];
  private readonly places: number[] = [];
  private later: Map<Bytes, number> | undefined;

  u16(value: number): void {
    scratch[this.at++] = value >>> 8;
    scratch[this.at++] = value;
  }

  bytes(bytes: Bytes, start = 0, end = bytes.length): void {
    let { at } = this;
    for (let i = start; i < end; i++) scratch[at++] = bytes.charCodeAt(i);
    this.at = at;
  }

  name(wire: Bytes): void {
    for (let start = 0; start < wire.length - 1; ) {
      const ending = wire.slice(start);
      const known = this.endings.indexOf(ending);
      const earlier = known < 0 ? this.later?.get(ending) : this.places[known];
      if (earlier !== undefined) {
        this.u16(0xc000 | earlier);
        return;
      }
      if (this.at <= MAX_POINTER) this.remember(ending);
      const end = start + 1 + wire.charCodeAt(start);
      this.bytes(wire, start, end);
      start = end;
    }
    scratch[this.at++] = 0;
  }

  private remember(ending: Bytes): void {
    if (this.endings.length < FEW) {
      this.endings.push(ending);
      this.places.push(this.at);
    } else this.later = (this.later ?? new Map<Bytes, number>()).set(ending, this.at);
  }

  type(type: number): void {
    if (isSoaPart(type)) throw new FormatError(`RFC 1035 has no type ${typeName(type)}; ask for SOA`);
    this.u16(type);
  }

  record({ name, type, class: recordClass, ttl, data }: ResourceRecord): void {
    this.name(name.wire);
    this.type(type);
    this.u16(recordClass);
    this.u16(ttl >>> 16);
    this.u16(ttl & 0xffff);
    this.at += 2;
    const start = this.at;
    if (data === "" || !COMPRESSIBLE[type]) this.bytes(data);
    else {
      const reader = new ByteReader(data);
      for (const field of fieldsOf(type)) {
        const from = reader.at;
        const value = field.read(reader);
        if (value instanceof Name) this.name(value.wire);
        else this.bytes(data, from, reader.at);
      }
    }
    const length = Math.min(this.at - start, MAX_MESSAGE);
    scratch[start - 2] = length >>> 8;
    scratch[start - 1] = length;
  }

  /** Writes as many whole sets as fit (RFC 2181 §9), each with its signatures (RFC 4035 §3.1.1), and says how many records that was. */
  section(records: RRset, limit: number): number {
    let kept = 0;
    let end = this.at;
    let count = 0;
    for (const record of records) {
      this.record(record);
      if (this.at > limit) break;
      const next = ++count < records.length ? records[count] : undefined;
      if ((next?.type === record.type || next?.type === RRSIG.code) && next.name.equals(record.name)) continue;
      kept = count;
      end = this.at;
    }
    this.at = end;
    return kept;
  }
}

/** Encodes a message in at most `limit` bytes. TC is set only where something that the asker needs was left out. */
export function encodeWire(message: Message, limit = MAX_MESSAGE): Encoded {
  const { questions, answers, authorities, additionals, edns } = message;
  const writer = new Writer();
  const opt = edns && optRecord(edns, message.rcode);
  const room = limit - (opt ? 11 + opt.data.length : 0);
  for (const question of questions) {
    writer.name(question.name.wire);
    writer.type(question.type);
    writer.u16(question.class);
    if (writer.at > MAX_MESSAGE) throw new FormatError("the questions do not fit in one message");
  }
  // Once a section is cut short no more names are written, since they might point into what was taken back.
  const answerCount = writer.section(answers, room);
  const authorityCount = writer.section(answerCount < answers.length ? NONE : authorities, room);
  const additionalCount = writer.section(
    answerCount < answers.length || authorityCount < authorities.length ? NONE : additionals,
    room,
  );
  if (opt) writer.record(opt);

  const truncated =
    message.truncated || answerCount < answers.length || lacksEssentials(message, authorityCount, additionalCount);
  const length = writer.at;
  writer.at = 0;
  writer.u16(message.id);
  writer.u16(headerFlags(message) | (truncated ? Flag.TC : 0));
  writer.u16(questions.length);
  writer.u16(answerCount);
  writer.u16(authorityCount);
  writer.u16(additionalCount + (opt ? 1 : 0));
  const bytes = bytesOf(scratch, length);
  if (answerCount + authorityCount + additionalCount === answers.length + authorities.length + additionals.length)
    return { bytes, sent: message };
  const kept = {
    answers: answers.slice(0, answerCount),
    authorities: authorities.slice(0, authorityCount),
    additionals: additionals.slice(0, additionalCount),
  };
  return { bytes, sent: { ...message, ...kept, truncated } };
}

/**
 * Where the answer section does not settle the question, the authority section is the point, and so is glue from inside
 * the child zone (RFC 9471 §3.1).
 */
function lacksEssentials(
  { questions, answers, authorities, additionals }: Message,
  authorityCount: number,
  additionalCount: number,
): boolean {
  if (authorityCount === authorities.length && additionalCount === additionals.length) return false;
  const wanted = questions[0]?.type;
  const isAnswered = answers.some(
    ({ type }) =>
      type === wanted || (type !== CNAME.code && type !== DNAME.code && type !== RRSIG.code) || wanted === ANY.code,
  );
  if (isAnswered) return authorities.slice(authorityCount).some(isDenial);
  if (authorityCount < authorities.length) return true;
  const [first] = authorities;
  return first?.type === NS.code && additionals.slice(additionalCount).some((glue) => glue.name.isWithin(first.name));
}

function headerFlags(message: Message): number {
  return (
    (message.response ? Flag.QR : 0) |
    (message.opcode << 11) |
    (message.authoritative ? Flag.AA : 0) |
    (message.recursionDesired ? Flag.RD : 0) |
    (message.recursionAvailable ? Flag.RA : 0) |
    (message.authenticData ? Flag.AD : 0) |
    (message.checkingDisabled ? Flag.CD : 0) |
    (message.rcode & 15)
  );
}

function optRecord({ udpSize, version, flags, options }: Edns, rcode: number): ResourceRecord {
  const ttl = ((rcode >> 4) & 255) * 2 ** 24 + version * 2 ** 16 + flags;
  const data = options.map((option) => u16(option.code) + u16(option.data.length) + option.data).join("");
  return { name: Name.root, type: OPT.code, class: udpSize, ttl, data };
}

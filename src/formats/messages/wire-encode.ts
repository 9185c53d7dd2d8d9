// Writes an RFC 1035 message (§4.1), with name compression and truncation.

import { type Bytes, FormatError, u16, u32 } from "../../dns/bytes";
import { type Edns, type Encoded, type Message, NONE, type Question } from "../../dns/message";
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

/** Up to this many endings, a search is quicker than a map. */
const FEW = 24;

class Writer {
  /** All that follows the header. */
  body: Bytes = "";
  /** Each name, and each ending of one, and where it was written. Letter case counts, so that it is kept. */
  private readonly endings: Bytes[] = [];
  private readonly places: number[] = [];
  private later: Map<Bytes, number> | undefined;

  get length(): number {
    return HEADER_BYTES + this.body.length;
  }

  /** A name as it is written at byte `at`: its labels, up to the first ending that a pointer can stand for (§4.1.4). */
  private compressed(wire: Bytes, at: number): Bytes {
    for (let start = 0; start < wire.length - 1; start += 1 + wire.charCodeAt(start)) {
      const ending = wire.slice(start);
      const known = this.endings.indexOf(ending);
      const earlier = known < 0 ? this.later?.get(ending) : this.places[known];
      if (earlier !== undefined) return wire.slice(0, start) + u16(0xc000 | earlier);
      if (at + start <= MAX_POINTER) this.remember(ending, at + start);
    }
    return wire;
  }

  private remember(ending: Bytes, at: number): void {
    if (this.endings.length < FEW) {
      this.endings.push(ending);
      this.places.push(at);
    } else this.later = (this.later ?? new Map<Bytes, number>()).set(ending, at);
  }

  /** A record starts just as a question does. */
  question({ name, type, class: recordClass }: Question): void {
    if (isSoaPart(type)) throw new FormatError(`RFC 1035 has no type ${typeName(type)}; ask for SOA`);
    this.body += this.compressed(name.wire, this.length) + u32((type << 16) | recordClass);
  }

  record(record: ResourceRecord): void {
    this.question(record);
    const data = this.dataOf(record, this.length + 6);
    this.body += u32(record.ttl) + u16(data.length) + data;
  }

  private dataOf({ type, data }: ResourceRecord, at: number): Bytes {
    if (data === "" || !COMPRESSIBLE[type]) return data;
    const reader = new ByteReader(data);
    let written = "";
    for (const field of fieldsOf(type)) {
      const from = reader.at;
      const value = field.read(reader);
      written += value instanceof Name ? this.compressed(value.wire, at + written.length) : data.slice(from, reader.at);
    }
    return written;
  }

  /** Writes as many whole sets as fit (RFC 2181 §9), each with its signatures (RFC 4035 §3.1.1), and says how many records that was. */
  section(records: RRset, limit: number): number {
    let kept = 0;
    let whole = this.body;
    let count = 0;
    for (const record of records) {
      this.record(record);
      if (this.length > limit) break;
      const next = ++count < records.length ? records[count] : undefined;
      if ((next?.type === record.type || next?.type === RRSIG.code) && next.name.equals(record.name)) continue;
      kept = count;
      whole = this.body;
    }
    this.body = whole;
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
    writer.question(question);
    if (writer.length > MAX_MESSAGE) throw new FormatError("the questions do not fit in one message");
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
  const flags = headerFlags(message) | (truncated ? Flag.TC : 0);
  const counts =
    u32((questions.length << 16) | answerCount) + u32((authorityCount << 16) | (additionalCount + (opt ? 1 : 0)));
  const bytes = u32((message.id << 16) | flags) + counts + writer.body;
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

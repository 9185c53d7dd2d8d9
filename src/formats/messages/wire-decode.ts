// Reads an RFC 1035 message (§4.1).
import { type Bytes, FormatError } from "../../dns/bytes";
import { type Edns, type Message, message, NONE, type Question } from "../../dns/message";
import { ByteReader } from "../../dns/reader";
import { CLASS_ANY, CLASS_NONE, makeRecord, type ResourceRecord, type RRset } from "../../dns/record";
import { A, AAAA, fieldsOf, OPT, readFields } from "../../dns/types";

export const HEADER_BYTES = 12;

/** The bits of the header's second word. */
export const Flag = { QR: 0x8000, AA: 0x0400, TC: 0x0200, RD: 0x0100, RA: 0x0080, AD: 0x0020, CD: 0x0010 } as const;

export function decodeWire(bytes: Bytes): Message {
  if (bytes.length < HEADER_BYTES)
    throw new FormatError(`the message has ${bytes.length} bytes, and a header alone has ${HEADER_BYTES}`);
  const reader = new ByteReader(bytes, true);
  const id = reader.u16();
  const flags = reader.u16();
  const questionCount = reader.u16();
  const answerCount = reader.u16();
  const authorityCount = reader.u16();
  const additionalCount = reader.u16();
  const questions: Question[] = [];
  while (questions.length < questionCount)
    questions.push({ name: reader.name(), type: reader.u16(), class: reader.u16() });
  const answers = readRecords(reader, answerCount);
  const authorities = readRecords(reader, authorityCount);
  const extras = readRecords(reader, additionalCount);
  const [opt, second] = extras.filter(isOpt);
  if (second || (opt && !opt.name.isRoot) || answers.some(isOpt) || authorities.some(isOpt)) {
    throw new FormatError("a message may have one OPT record, named for the root, in its additional section");
  }
  return {
    id,
    response: (flags & Flag.QR) !== 0,
    opcode: (flags >> 11) & 15,
    authoritative: (flags & Flag.AA) !== 0,
    truncated: (flags & Flag.TC) !== 0,
    recursionDesired: (flags & Flag.RD) !== 0,
    recursionAvailable: (flags & Flag.RA) !== 0,
    authenticData: (flags & Flag.AD) !== 0,
    checkingDisabled: (flags & Flag.CD) !== 0,
    // EDNS keeps the code's upper eight bits in its TTL (RFC 6891 §6.1.3).
    rcode: (flags & 15) | (opt ? (opt.ttl >>> 24) << 4 : 0),
    questions,
    answers,
    authorities,
    additionals: opt ? extras.filter((record) => record !== opt) : extras,
    edns: opt && readEdns(opt),
  };
}

/** The header, and the question if it is whole, of a message whose rest cannot be decoded. */
export function salvageWire(bytes: Bytes): Message {
  // Less than a header cannot be shown to be a question, so it counts as a response and gets none.
  if (bytes.length < HEADER_BYTES) return message({ response: true });
  const headed = (questions: Bytes): Message =>
    decodeWire(`${bytes.slice(0, 4)}${questions}\0\0\0\0\0\0${bytes.slice(HEADER_BYTES)}`);
  try {
    return headed(bytes.slice(4, 6) === "\0\x01" ? "\0\x01" : "\0\0");
  } catch {
    return headed("\0\0");
  }
}

const isOpt = (record: ResourceRecord): boolean => record.type === OPT.code;

function readRecords(reader: ByteReader, count: number): RRset {
  if (count === 0) return NONE;
  const records: ResourceRecord[] = [];
  while (records.length < count) records.push(readRecord(reader));
  return records;
}

export function readRecord(reader: ByteReader): ResourceRecord {
  const name = reader.name();
  const type = reader.u16();
  const recordClass = reader.u16();
  const ttl = reader.u32();
  const length = reader.u16();
  if (length > reader.left) throw new FormatError(`a record's data runs past the end, at byte ${reader.at}`);
  const { end } = reader;
  reader.end = reader.at + length;
  const data = readData(reader, type, recordClass);
  reader.end = end;
  return makeRecord(name, type, ttl, data, recordClass);
}

/** Names are freed of their compression, and addresses are checked. Other data is carried as it came. */
function readData(reader: ByteReader, type: number, recordClass: number): Bytes {
  if (type === OPT.code) return reader.rest();
  const fields = fieldsOf(type);
  // The top bit of the class is multicast DNS's own. An update names a whole set with no data (RFC 2136 §2.5.2).
  const isAddress = (type === A.code || type === AAAA.code) && (recordClass & 0x7fff) === 1;
  const namesSet = reader.left === 0 && (recordClass === CLASS_ANY || recordClass === CLASS_NONE);
  if (namesSet || !(isAddress || fields.some((field) => field.name))) return reader.rest();
  return readFields(type, reader)
    .map((value, i) => fields[i]?.write(value))
    .join("");
}

function readEdns({ class: udpSize, ttl, data }: ResourceRecord): Edns {
  const options: Edns["options"][number][] = [];
  for (const reader = new ByteReader(data); reader.left > 0; )
    options.push({ code: reader.u16(), data: reader.take(reader.u16()) });
  return { udpSize, version: (ttl >>> 16) & 255, flags: ttl & 0xffff, options };
}

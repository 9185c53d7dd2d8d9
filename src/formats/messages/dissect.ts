// A message's bytes, field by field, for showing one beside the other.
import { attempt, type Bytes, FormatError, printable } from "../../dns/bytes";
import { type Protocol, rcodeName } from "../../dns/message";
import { ByteReader } from "../../dns/reader";
import { className, formatValue } from "../../dns/record";
import { fieldsOf, OPT, typeName } from "../../dns/types";
import { CODECS } from "./codec";
import { meaningOf } from "./meaning";
import { standardFlags } from "./response-text";
import { readRecord } from "./wire-decode";

export interface PacketField {
  readonly start: number;
  readonly end: number;
  readonly label: string;
  readonly value: string;
  /** Where a name ends in a compression pointer: the offset that it points to. */
  readonly pointer?: number | undefined;
}

const LISTS = ["value", "authority", "extra"];

/** A code of the course's, with what it means in this response. In a query it means nothing. */
function explainedCode(code: string | number, bytes: Bytes, protocol: Protocol): string {
  const message = attempt(() => CODECS[protocol].decode(bytes));
  return message instanceof FormatError || !message.response
    ? String(code)
    : `${code}: ${meaningOf(message, protocol).text}`;
}

/** As much as can be read. What is left over is one last field, with the reason. */
export function dissect(bytes: Bytes, protocol: Protocol): PacketField[] {
  const fields: PacketField[] = [];
  const failure = attempt(() =>
    ({ text: dissectText, binary: dissectBinary, dns: dissectWire })[protocol](bytes, fields),
  );
  if (failure instanceof FormatError)
    fields.push({ start: fields.at(-1)?.end ?? 0, end: bytes.length, label: "unreadable", value: failure.message });
  return fields;
}

function dissectText(bytes: Bytes, fields: PacketField[]): void {
  const head = ["id", "flags", "code", "values", "authorities", "extras", "name", "type"];
  const pieces = [...bytes.matchAll(/([^,;]*)(?:[,;]|$)/g)].filter(
    ([whole, text], i) => whole !== "" && (i < head.length || text?.trim()),
  );
  const records = LISTS.flatMap((list, i) =>
    Array<string>(Math.min(255, Number.parseInt(pieces[3 + i]?.[1] ?? "", 10) || 0)).fill(list),
  );
  for (const [i, { index: start, 1: text = "" }] of pieces.entries()) {
    fields.push({
      start,
      end: start + text.length,
      label: head[i] ?? records[i - head.length] ?? "left over",
      value: printable(i === 2 ? explainedCode(text, bytes, "text") : text),
    });
  }
}

type Add = (label: string, read: () => string | number) => void;

function adder(reader: ByteReader, fields: PacketField[]): Add {
  return (label, read) => {
    const start = reader.at;
    const value = printable(String(read()));
    fields.push({ start, end: reader.at, label, value });
  };
}

function dissectBinary(bytes: Bytes, fields: PacketField[]): void {
  const reader = new ByteReader(bytes);
  const add = adder(reader, fields);
  add("id", () => reader.u16());
  add("flags", () => ((bits) => ["Q", "R", "A"].filter((_, i) => bits & (4 >> i)).join("+") || "none")(reader.u8()));
  add("code", () => explainedCode(reader.u8(), bytes, "binary"));
  for (const label of ["values", "authorities", "extras"]) add(label, () => reader.u8());
  add("name", () => reader.take(reader.u8()));
  add("type", () => {
    if (reader.u8() === 255) reader.u16();
    return typeName(CODECS.binary.decode(bytes).questions[0]?.type ?? 0);
  });
  for (const list of LISTS) if (reader.left > 0) add(`${list} list`, () => reader.take(reader.u16()) || "empty");
}

function dissectWire(bytes: Bytes, fields: PacketField[]): void {
  const reader = new ByteReader(bytes, true);
  const add = adder(reader, fields);
  const addName = (label: string): void => {
    const start = reader.at;
    const value = String(reader.name());
    let at = start;
    while (at < reader.at - 2 && bytes.charCodeAt(at) < 0xc0) at += 1 + bytes.charCodeAt(at);
    const pointer =
      bytes.charCodeAt(at) >= 0xc0 ? (bytes.charCodeAt(at) - 0xc0) * 256 + bytes.charCodeAt(at + 1) : undefined;
    fields.push({ start, end: reader.at, label, value, pointer });
  };
  const header = CODECS.dns.salvage(bytes);
  add("id", () => reader.u16());
  add(
    "flags",
    () =>
      `${reader.take(2) && standardFlags(header).join(" ")}; ${rcodeName(header.rcode)}${header.opcode ? `; opcode ${header.opcode}` : ""}`,
  );
  const counts = ["questions", "answers", "authorities", "additionals"].map((label) => {
    add(label, () => reader.u16());
    return Number(fields.at(-1)?.value);
  });
  for (const [section, label] of ["question", "answer", "authority", "additional"].entries()) {
    for (let i = 0; i < (counts[section] ?? 0); i++) {
      const start = reader.at;
      const record = section === 0 ? undefined : readRecord(reader);
      const end = reader.at;
      reader.at = start;
      addName(label);
      add("  type", () => typeName(reader.u16()));
      add(record?.type === OPT.code ? "  UDP size" : "  class", () =>
        record?.type === OPT.code ? reader.u16() : className(reader.u16()),
      );
      if (!record) continue;
      add(record.type === OPT.code ? "  EDNS flags" : "  TTL", () => reader.u32());
      add("  length", () => reader.u16());
      // Data with names in it is shown part by part, so that their pointers show too.
      const parts =
        record.data !== "" && fieldsOf(record.type).some((field) => field.name) ? fieldsOf(record.type) : [];
      reader.end = end;
      for (const part of parts) part.name ? addName("  data") : add("  data", () => part.format(part.read(reader)));
      if (reader.left > 0) add("  data", () => reader.rest() && formatValue(record));
      reader.end = bytes.length;
    }
  }
}

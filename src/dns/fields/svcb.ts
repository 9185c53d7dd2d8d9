// The `key=value` parameters of SVCB and HTTPS records (RFC 9460 §2.1, §7).

import { formatIP } from "../address";
import { fromBase64, toBase64 } from "../base-encodings";
import { type Bytes, expected, FormatError, quote, u16 } from "../bytes";
import { ByteReader } from "../reader";
import { opaque, parseNumber, text, toIPv4, toIPv6, unquote } from "./common";

interface Parameter {
  readonly key: string;
  parse(value: Bytes): Bytes;
  format(value: Bytes): string;
}

function each<T>(bytes: Bytes, read: (reader: ByteReader) => T): T[] {
  const items: T[] = [];
  for (const reader = new ByteReader(bytes); reader.left > 0; ) items.push(read(reader));
  return items;
}

/** A list with commas between its items, in which `\,` is a comma (RFC 9460 appendix A.1). */
function items(value: Bytes): Bytes[] {
  const list = value.match(/(?:\\.|[^,\\])+/gs) ?? [];
  if (list.length === 0 || list.join(",") !== value) expected("a list with commas between its items", value);
  return list.map((item) => item.replace(/\\(.)/gs, "$1"));
}

const flag = (key: string): Parameter => ({
  key,
  parse: (value) => value && expected(`allowed after ${key}`, value),
  format: () => "",
});
const string = (key: string): Parameter => ({ key, parse: (value) => value, format: (value) => value && quote(value) });
const hints = (key: string, size: number, toIP: (word: string) => Bytes): Parameter => ({
  key,
  parse: (value) => items(value).map(toIP).join(""),
  format: (value) => each(value, (reader) => formatIP(reader.take(size))).join(","),
});

/** A parameter's number is its place in this list. */
const PARAMETERS: readonly Parameter[] = [
  {
    key: "mandatory",
    parse: (value) =>
      items(value)
        .map(keyNumber)
        .sort((a, b) => a - b)
        .map(u16)
        .join(""),
    format: (value) => each(value, (reader) => parameter(reader.u16()).key).join(","),
  },
  {
    key: "alpn",
    parse: (value) => items(value).map(text.write).join(""),
    format: (value) => quote(each(value, (reader) => text.read(reader).replace(/[,\\]/g, "\\$&")).join(",")),
  },
  flag("no-default-alpn"),
  {
    key: "port",
    parse: (value) => u16(parseNumber(value, 0xffff)),
    format: (value) => String(new ByteReader(value).u16()),
  },
  hints("ipv4hint", 4, toIPv4),
  { key: "ech", parse: fromBase64, format: toBase64 },
  hints("ipv6hint", 16, toIPv6),
  string("dohpath"),
];

const parameter = (number: number): Parameter => PARAMETERS[number] ?? string(`key${number}`);

function keyNumber(key: string): number {
  // RFC 9540 §4. It is written back as key8, which servers older than that RFC read too.
  if (key === "ohttp") return 8;
  const known = PARAMETERS.findIndex((candidate) => candidate.key === key);
  if (known >= 0) return known;
  return key.startsWith("key")
    ? parseNumber(key.slice(3), 0xffff)
    : expected("a service parameter such as alpn or port", key);
}

function pack(words: readonly string[]): Bytes {
  const values = new Map<number, Bytes>();
  for (const word of words) {
    const [key = "", written = ""] = word.split(/=(.*)/s);
    const number = keyNumber(key);
    if (values.has(number)) throw new FormatError(`the service parameter ${key} is given twice; keep one`);
    // `key3=` gives a known parameter's bytes as they are.
    values.set(number, key.startsWith("key") ? unquote(written) : parameter(number).parse(unquote(written)));
  }
  const mandatory = each(values.get(0) ?? "", (reader) => reader.u16());
  for (const [i, number] of mandatory.entries()) {
    if (number === 0 || number === mandatory[i - 1] || !values.has(number)) {
      throw new FormatError(
        `mandatory cannot name ${parameter(number).key} here; list other parameters of this record, once each`,
      );
    }
  }
  return [...values]
    .sort(([a], [b]) => a - b)
    .map(([number, value]) => u16(number) + u16(value.length) + value)
    .join("");
}

export const serviceParameters = opaque(
  "rest",
  (words) => pack(words.rest()),
  (bytes) => {
    const words = each(bytes, (reader) => {
      const { key, format } = parameter(reader.u16());
      const value = format(reader.take(reader.u16()));
      return value === "" ? key : `${key}=${value}`;
    });
    return pack(words) === bytes ? words.join(" ") : expected("a well-formed list of parameters", words.join(" "));
  },
);

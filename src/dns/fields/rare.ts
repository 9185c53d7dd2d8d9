// Fields that only one old or rare type uses.

import { formatIP } from "../address";
import { fromBase64, fromHex, toBase64, toHex } from "../base-encodings";
import { type Bytes, expected, FormatError, u8, u16, u32 } from "../bytes";
import { Name } from "../name";
import { ByteReader } from "../reader";
import { type Field, opaque, parseNumber, toIPv4, toIPv6, uint8, Words } from "./common";
import { packBits, unpackBits } from "./dnssec";

/** A field that takes the rest of the data. Bytes that its text could not give back are refused. */
function structured(parse: (words: Words) => Bytes, format: (reader: ByteReader) => (string | number)[]): Field<Bytes> {
  return opaque("rest", parse, (bytes) => {
    const words = format(new ByteReader(bytes)).map(String).filter(Boolean);
    return parse(new Words(words, Name.parse)) === bytes ? words.join(" ") : expected("well formed", toHex(bytes));
  });
}

// LOC (RFC 1876 §2): angles in thousandths of a second from 2^31, heights in centimetres from 100 km below sea level.
const EQUATOR = 2 ** 31;
const SEA_LEVEL = 10_000_000;

function parseAngle(words: Words, sides: string, mostDegrees: number): Bytes {
  let thousandths = 0;
  let word = words.next("an angle");
  for (const unit of [3_600_000, 60_000, 1000]) {
    if (!/^\d+(\.\d+)?$/.test(word)) break;
    thousandths += Math.round(Number(word) * unit);
    word = words.next(`${sides[0]} or ${sides[1]}`);
  }
  const side = [...sides].indexOf(word.toUpperCase());
  if (side < 0) expected(`${sides[0]} or ${sides[1]}`, word);
  if (thousandths > mostDegrees * 3_600_000) throw new FormatError(`the angle is more than ${mostDegrees} degrees`);
  return u32(EQUATOR + (side === 0 ? thousandths : -thousandths));
}

function formatAngle(value: number, sides: string): (string | number)[] {
  const size = Math.abs(value - EQUATOR);
  return [
    Math.floor(size / 3_600_000),
    Math.floor(size / 60_000) % 60,
    ((size % 60_000) / 1000).toFixed(3),
    sides.charAt(value < EQUATOR ? 1 : 0),
  ];
}

function centimetres(word: string, least: number, most: number): number {
  const value = /^-?\d+(\.\d*)?m?$/.test(word) ? Math.round(Number.parseFloat(word) * 100) : Number.NaN;
  return value >= least && value <= most ? value : expected(`a length from ${least / 100}m to ${most / 100}m`, word);
}

export const location = structured(
  (words) => {
    const position = parseAngle(words, "NS", 90) + parseAngle(words, "EW", 180);
    const height = centimetres(words.next("an altitude"), -SEA_LEVEL, 0xffffffff - SEA_LEVEL);
    const sizes = ["1m", "10000m", "10m"].map((usual) => {
      const digits = String(centimetres(words.peek() === undefined ? usual : words.next("a size"), 0, 9e9));
      return u8(Number(digits[0]) * 16 + digits.length - 1);
    });
    return `\0${sizes.join("")}${position}${u32(height + SEA_LEVEL)}`;
  },
  (reader) => {
    reader.u8();
    const sizes = [reader.u8(), reader.u8(), reader.u8()].map((size) => `${((size >> 4) * 10 ** (size & 15)) / 100}m`);
    const position = [...formatAngle(reader.u32(), "NS"), ...formatAngle(reader.u32(), "EW")];
    return [...position, `${((reader.u32() - SEA_LEVEL) / 100).toFixed(2)}m`, ...sizes];
  },
);

/** APL (RFC 3123 §4): `1:192.0.2.0/24 !2:2001:db8::/32`. */
export const prefixList = structured(
  (words) =>
    words
      .rest()
      .map((word) => {
        const [, not, family, ip = "", bits = ""] =
          /^(!?)([12]):(.*)\/(\d+)$/.exec(word) ?? expected("an address prefix", word);
        const whole = family === "1" ? toIPv4(ip) : toIPv6(ip);
        let length = whole.length;
        while (whole[length - 1] === "\0") length--;
        return (
          u16(Number(family)) +
          u8(parseNumber(bits, whole.length * 8)) +
          u8((not ? 128 : 0) + length) +
          whole.slice(0, length)
        );
      })
      .join(""),
  (reader) => {
    const prefixes: string[] = [];
    while (reader.left > 0) {
      const [family, bits, length] = [reader.u16(), reader.u8(), reader.u8()];
      const ip = reader.take(length & 127).padEnd(family === 1 ? 4 : 16, "\0");
      prefixes.push(`${length & 128 ? "!" : ""}${family}:${formatIP(ip)}/${bits}`);
    }
    return prefixes;
  },
);

const SERVICES: Readonly<Record<string, number>> = {
  FTP: 21,
  SSH: 22,
  TELNET: 23,
  SMTP: 25,
  DOMAIN: 53,
  HTTP: 80,
  NTP: 123,
  HTTPS: 443,
};

/** WKS (RFC 1035 §3.4.2): a bit for each open port. */
export const portBitmap = structured(
  (words) => packBits(words.rest().map((word) => SERVICES[word.toUpperCase()] ?? parseNumber(word, 0xffff))),
  (reader) => unpackBits(reader.rest()),
);

/** IPSECKEY (RFC 4025 §3.1): the gateway's kind, the key's algorithm, then a gateway of that kind. */
export const gatewayAndKey = structured(
  (words) => {
    const [kind, algorithm, word] = [
      parseNumber(words.next("a gateway type"), 3),
      uint8.parse(words),
      words.next("a gateway"),
    ];
    const gateway = [() => "", toIPv4, toIPv6, (name: string) => words.toName(name).wire][kind]?.(word);
    return u8(kind) + u8(algorithm) + gateway + fromBase64(words.rest().join(""));
  },
  (reader) => {
    const [kind, algorithm] = [reader.u8(), reader.u8()];
    const gateway = kind === 0 ? "." : kind === 3 ? String(reader.name()) : formatIP(reader.take(kind === 1 ? 4 : 16));
    return [kind, algorithm, gateway, toBase64(reader.rest())];
  },
);

/** HIP (RFC 8005 §5): both lengths come first on the wire. */
export const hostIdentity = structured(
  (words) => {
    const [algorithm, tag, key] = [uint8.parse(words), fromHex(words.next("a tag")), fromBase64(words.next("a key"))];
    const servers = words.rest().map((word) => words.toName(word).wire);
    return u8(tag.length) + u8(algorithm) + u16(key.length) + tag + key + servers.join("");
  },
  (reader) => {
    const [tagLength, algorithm, keyLength] = [reader.u8(), reader.u8(), reader.u16()];
    const words = [algorithm, toHex(reader.take(tagLength)), toBase64(reader.take(keyLength))];
    while (reader.left > 0) words.push(String(reader.name()));
    return words;
  },
);

/** NSAP (RFC 1706 §7): `0x47.0005.80`. */
export const nsapAddress = structured(
  (words) => {
    const word = words.next("an address");
    return /^0x./i.test(word)
      ? fromHex(word.slice(2).replaceAll(".", ""))
      : expected("an address that starts with 0x", word);
  },
  (reader) => [`0x${toHex(reader.rest()).toLowerCase()}`],
);

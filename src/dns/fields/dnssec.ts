// The fields of the DNSSEC types (RFC 4034, RFC 5155).

import { fromBase32, fromHex, toBase32, toHex } from "../base-encodings";
import { type Bytes, expected, u8 } from "../bytes";
import { ByteReader } from "../reader";
import { typeCode, typeName } from "../record-type";
import { counted, type Field, mnemonic, opaque, parseNumber, uint8, uint16, uint32 } from "./common";

export const algorithm = mnemonic(uint8, {
  RSAMD5: 1,
  DH: 2,
  DSA: 3,
  RSASHA1: 5,
  NSEC3DSA: 6,
  NSEC3RSASHA1: 7,
  RSASHA256: 8,
  RSASHA512: 10,
  ECCGOST: 12,
  ECDSAP256SHA256: 13,
  ECDSAP384SHA384: 14,
  ED25519: 15,
  ED448: 16,
  INDIRECT: 252,
  PRIVATEDNS: 253,
  PRIVATEOID: 254,
});

function toType(word: string): number {
  const code = typeCode(word);
  return code !== undefined && code <= 0xffff ? code : expected("a record type", word);
}

export const typeField: Field<number> = { ...uint16, parse: (words) => toType(words.next("a type")), format: typeName };

/** Seconds since 1970, written as YYYYMMDDHHMMSS in UTC (RFC 4034 §3.2). */
export const timestamp: Field<number> = {
  ...uint32,
  parse(words) {
    const word = words.next("a date");
    if (!/^\d{14}$/.test(word)) return parseNumber(word, 0xffffffff);
    const ms = Date.parse(word.replace(/(....)(..)(..)(..)(..)(..)/, "$1-$2-$3T$4:$5:$6Z"));
    return ms >= 0 ? (ms / 1000) % 2 ** 32 : expected("a date; write YYYYMMDDHHMMSS", word);
  },
  format: (seconds) => new Date(seconds * 1000).toISOString().replace(/\D/g, "").slice(0, 14),
};

/** A set of small numbers as bits, the highest bit first, with no zero bytes at the end. */
export function packBits(numbers: readonly number[]): Bytes {
  const bytes: number[] = [];
  for (const n of numbers) bytes[n >> 3] = (bytes[n >> 3] ?? 0) | (0x80 >> (n & 7));
  return Array.from(bytes, (byte) => u8(byte ?? 0)).join("");
}

export function unpackBits(bits: Bytes): number[] {
  const numbers: number[] = [];
  for (let n = 0; n < bits.length * 8; n++) if (bits.charCodeAt(n >> 3) & (0x80 >> (n & 7))) numbers.push(n);
  return numbers;
}

/** A set of types, in windows of 256 (RFC 4034 §4.1.2). */
export function packTypes(types: readonly number[]): Bytes {
  const windows = [...new Set(types.map((type) => type >> 8))].sort((a, b) => a - b);
  return windows
    .map((window) => {
      const bits = packBits(types.filter((type) => type >> 8 === window).map((type) => type & 255));
      return u8(window) + u8(bits.length) + bits;
    })
    .join("");
}

export function unpackTypes(bitmap: Bytes): number[] {
  const types: number[] = [];
  for (const reader = new ByteReader(bitmap); reader.left > 0; ) {
    const window = reader.u8();
    for (const low of unpackBits(reader.take(reader.u8()))) types.push(window * 256 + low);
  }
  return types;
}

export const typeBitmap = opaque(
  "rest",
  (words) => packTypes(words.rest().map(toType)),
  (bitmap) => {
    const types = unpackTypes(bitmap);
    return packTypes(types) === bitmap ? types.map(typeName).join(" ") : expected("a type bitmap", toHex(bitmap));
  },
);

export const salt = counted(
  (word) => (word === "-" ? "" : fromHex(word)),
  (bytes) => toHex(bytes) || "-",
);

export const base32 = counted(fromBase32, (bytes) => toBase32(bytes) || expected("a hash", ""));

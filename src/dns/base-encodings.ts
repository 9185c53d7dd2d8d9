// Bytes as hexadecimal, base32 and base64 (RFC 4648).
import { arrayOf, type Bytes, bytesOf, expected, u8 } from "./bytes";

const HEX_PAIRS = Array.from({ length: 256 }, (_, byte) => byte.toString(16).toUpperCase().padStart(2, "0"));

const BASE64 = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

const BASE64_VALUES = Uint8Array.from({ length: 128 }, (_, code) => Math.max(0, BASE64.indexOf(u8(code))));

export function toHex(bytes: Bytes): string {
  let digits = "";
  for (let i = 0; i < bytes.length; i++) digits += HEX_PAIRS[bytes.charCodeAt(i)];
  return digits;
}

export function fromHex(digits: string): Bytes {
  if (digits.length % 2 !== 0 || /[^0-9a-f]/i.test(digits)) expected("pairs of hexadecimal digits", digits);
  return digits.replace(/../g, (pair) => u8(Number.parseInt(pair, 16)));
}

/** RFC 4648 §4: three bytes become four digits of six bits. */
export function toBase64(bytes: Bytes): string {
  const digits = new Uint8Array(4 * Math.ceil(bytes.length / 3)).fill("=".charCodeAt(0));
  for (let i = 0, at = 0; i < bytes.length; i += 3) {
    const group = (bytes.charCodeAt(i) << 16) | (bytes.charCodeAt(i + 1) << 8) | bytes.charCodeAt(i + 2);
    for (let k = 0; k < 4 && i + k <= bytes.length; k++) digits[at++] = BASE64.charCodeAt((group >> (18 - 6 * k)) & 63);
  }
  return bytesOf(digits);
}

export function fromBase64(digits: string): Bytes {
  if (digits.length % 4 !== 0 || !/^[A-Za-z0-9+/]*={0,2}$/.test(digits)) expected("base64", digits);
  const bytes = new Uint8Array((3 * digits.length) / 4);
  for (let i = 0, at = 0; i < digits.length; i += 4) {
    let group = 0;
    for (let k = 0; k < 4; k++) group = (group << 6) | (BASE64_VALUES[digits.charCodeAt(i + k)] ?? 0);
    for (let shift = 16; shift >= 0; shift -= 8) bytes[at++] = group >> shift;
  }
  return bytesOf(bytes, bytes.length - (digits.endsWith("==") ? 2 : Number(digits.endsWith("="))));
}

const BASE32 = "0123456789ABCDEFGHIJKLMNOPQRSTUV";

/** Regroups a run of numbers of `from` bits into numbers of `to` bits. Bits left over are padded or dropped. */
function regroup(values: readonly number[], from: number, to: number): number[] {
  const groups: number[] = [];
  let [held, bits] = [0, 0];
  for (const value of values) {
    held = ((held << from) | value) & 0xffff;
    for (bits += from; bits >= to; bits -= to) groups.push((held >> (bits - to)) & ((1 << to) - 1));
  }
  return bits > 0 && to < from ? [...groups, (held << (to - bits)) & ((1 << to) - 1)] : groups;
}

/** Base 32 with the digits 0-9 and A-V (RFC 4648 §7), which keeps the order of what it encodes. */
export const toBase32 = (bytes: Bytes): string =>
  regroup([...arrayOf(bytes)], 8, 5)
    .map((digit) => BASE32[digit])
    .join("");

export function fromBase32(digits: string): Bytes {
  if (!/^[0-9a-v]{2,}$/i.test(digits)) expected("base32", digits);
  const values = [...digits.toUpperCase()].map((digit) => BASE32.indexOf(digit));
  return regroup(values, 5, 8).map(u8).join("");
}

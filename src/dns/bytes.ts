/**
 * A run of bytes, held as a string with one character (0 to 255) for each. Unlike an array it is immutable,
 * compares with `===` and can be a Map's key, which is just what names and record data need.
 */
export type Bytes = string;

/** Text or bytes that break their format. It is the only error that a parser or decoder throws. */
export class FormatError extends Error {}

/** Runs a parser, and gives its FormatError as a value. Any other error is a bug, and goes on up. */
export function attempt<T>(parse: () => T): T | FormatError {
  try {
    return parse();
  } catch (error) {
    if (error instanceof FormatError) return error;
    throw error;
  }
}

/** The first `length` bytes of an array. */
export function bytesOf(array: Uint8Array, length = array.length): Bytes {
  // A function takes only so many arguments.
  const STEP = 8192;
  let bytes = "";
  for (let at = 0; at < length; at += STEP)
    bytes += Reflect.apply(String.fromCharCode, null, array.subarray(at, Math.min(length, at + STEP)));
  return bytes;
}

export function arrayOf(bytes: Bytes): Uint8Array {
  const array = new Uint8Array(bytes.length);
  for (let i = 0; i < bytes.length; i++) array[i] = bytes.charCodeAt(i);
  return array;
}

// TextEncoder and TextDecoder belong to the host. JavaScript's own UTF-8 is that of its URI functions.
const REPLACEMENT = "\ufffd";

export const toUtf8 = (text: string): Bytes =>
  text.replace(/[\x80-\uffff]+/g, (run) => unescape(encodeURIComponent(run.replace(/\p{Cs}/gu, REPLACEMENT))));

/** The text of well-formed UTF-8, else nothing. */
export function strictUtf8(bytes: Bytes): string | undefined {
  try {
    return decodeURIComponent(escape(bytes));
  } catch {
    return undefined;
  }
}

/** What is not UTF-8 becomes the replacement character. */
export const fromUtf8 = (bytes: Bytes): string =>
  bytes.replace(
    /[\xc2-\xdf][\x80-\xbf]?|[\xe0-\xef][\x80-\xbf]{0,2}|[\xf0-\xf4][\x80-\xbf]{0,3}|[\x80-\xff]/g,
    (sequence) => strictUtf8(sequence) ?? REPLACEMENT,
  );

export const u8 = (n: number): Bytes => String.fromCharCode(n & 255);
export const u16 = (n: number): Bytes => String.fromCharCode((n >>> 8) & 255, n & 255);
export const u32 = (n: number): Bytes => String.fromCharCode(n >>> 24, (n >>> 16) & 255, (n >>> 8) & 255, n & 255);

/** The 16-bit number at that byte, or NaN past the end. */
export const wordAt = (bytes: Bytes, at: number): number => bytes.charCodeAt(at) * 256 + bytes.charCodeAt(at + 1);

/** One byte as `\DDD` (RFC 1035 §5.1). */
export const decimalEscape = (byte: Bytes): string => `\\${String(byte.charCodeAt(0)).padStart(3, "0")}`;

/** The bytes that a piece of a zone file stands for: `\DDD` and `\X` are undone, and other text is UTF-8. */
export function unescapeText(text: string): Bytes {
  const bytes = /[^ -~]/.test(text) ? toUtf8(text) : text;
  if (!bytes.includes("\\")) return bytes;
  return bytes.replace(/\\(\d{1,3}|.?)/gs, (whole, escaped: string) => {
    if (/^\D$/.test(escaped)) return escaped;
    if (escaped.length === 3 && Number(escaped) < 256) return u8(Number(escaped));
    throw new FormatError(`bad escape ${whole}; write \\000 to \\255, or a backslash and one character`);
  });
}

/** Bytes as a quoted string that is safe in a zone file, a log and a terminal. */
export function quote(bytes: Bytes): string {
  return `"${bytes.replace(/["\\]/g, "\\$&").replace(/[^ -~]/g, decimalEscape)}"`;
}

/** Anyone's text, made safe to show: line breaks, terminal controls and direction overrides become `\DDD`. */
export function printable(text: string): string {
  if (!/[^ -~]/.test(text)) return text;
  return text.replace(/[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu, (char) => toUtf8(char).replace(/./gs, decimalEscape));
}

/** A piece of the user's input, cut to a length that suits a message. */
export const excerpt = (text: string): string => printable(text.length > 60 ? `${text.slice(0, 57)}...` : text);

export function expected(what: string, word: string): never {
  throw new FormatError(`"${excerpt(word)}" is not ${what}`);
}

/**
 * A run of bytes, held as a string with one character (0 to 255) for each. Unlike a Buffer it is immutable,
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

export const bytesOf = (buffer: Buffer): Bytes => buffer.toString("latin1");
export const bufferOf = (bytes: Bytes): Buffer => Buffer.from(bytes, "latin1");
export const toUtf8 = (text: string): Bytes => bytesOf(Buffer.from(text, "utf8"));
export const fromUtf8 = (bytes: Bytes): string => bufferOf(bytes).toString("utf8");

export const u8 = (n: number): Bytes => String.fromCharCode(n & 255);
export const u16 = (n: number): Bytes => String.fromCharCode((n >>> 8) & 255, n & 255);
export const u32 = (n: number): Bytes => String.fromCharCode(n >>> 24, (n >>> 16) & 255, (n >>> 8) & 255, n & 255);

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
  return text.replace(/[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu, (char) => toUtf8(char).replace(/./gs, decimalEscape));
}

/** A piece of the user's input, cut to a length that suits a message. */
export const excerpt = (text: string): string => printable(text.length > 60 ? `${text.slice(0, 57)}...` : text);

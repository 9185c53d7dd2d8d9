import { type Bytes, fromUtf8, printable } from "./bytes";
import type { Name } from "./name";
import { ByteReader } from "./reader";
import { CLASS_IN, type RRset } from "./record";
import { typeName } from "./types";

/** The three ways in which a message travels: the course's two PDUs, and RFC 1035. */
export const PROTOCOLS = ["text", "binary", "dns"] as const;
export type Protocol = (typeof PROTOCOLS)[number];

export const Opcode = { QUERY: 0, NOTIFY: 4, UPDATE: 5 } as const;

export const Rcode = {
  NOERROR: 0,
  FORMERR: 1,
  SERVFAIL: 2,
  NXDOMAIN: 3,
  NOTIMP: 4,
  REFUSED: 5,
  YXDOMAIN: 6,
  YXRRSET: 7,
  NXRRSET: 8,
  NOTAUTH: 9,
  NOTZONE: 10,
  BADVERS: 16,
  BADCOOKIE: 23,
  /** The course's code 1. RFC 1035 has no such code: cut to the twelve bits that it has room for, this is NOERROR. */
  NODATA: 0x1000,
} as const;

export function rcodeName(rcode: number): string {
  return Object.entries(Rcode).find(([, code]) => code === rcode)?.[0] ?? `RCODE${rcode}`;
}

export interface Question {
  readonly name: Name;
  readonly type: number;
  readonly class: number;
}

export const question = (name: Name, type: number): Question => ({ name, type, class: CLASS_IN });
export const formatQuestion = ({ name, type }: Question): string => `${name} ${typeName(type)}`;
export const sameQuestion = (a: Question, b: Question): boolean =>
  a.name.equals(b.name) && a.type === b.type && a.class === b.class;

/** What an OPT record says (RFC 6891 §6.1). */
export interface Edns {
  readonly udpSize: number;
  readonly version: number;
  readonly flags: number;
  readonly options: readonly { readonly code: number; readonly data: Bytes }[];
}

/** Small enough to cross nearly any path in one piece. */
export const OWN_EDNS: Edns = { udpSize: 1232, version: 0, flags: 0, options: [] };
export const EDNS_DNSSEC_OK = 0x8000;
export const EDNS_COOKIE = 10;
export const EDNS_EXTENDED_ERROR = 15;
/** With the DO bit, which asks for DNSSEC records (RFC 3225). */
export const DNSSEC_EDNS: Edns = { ...OWN_EDNS, flags: EDNS_DNSSEC_OK };
export const wantsDnssec = ({ edns }: Message): boolean => ((edns?.flags ?? 0) & EDNS_DNSSEC_OK) !== 0;

/** One message, whatever its encoding. The course's flags Q, R and A are `!response`, `recursionDesired` and `authoritative`. */
export interface Message {
  readonly id: number;
  readonly response: boolean;
  readonly opcode: number;
  readonly authoritative: boolean;
  readonly truncated: boolean;
  readonly recursionDesired: boolean;
  readonly recursionAvailable: boolean;
  readonly authenticData: boolean;
  readonly checkingDisabled: boolean;
  readonly rcode: number;
  readonly questions: readonly Question[];
  readonly answers: RRset;
  readonly authorities: RRset;
  readonly additionals: RRset;
  readonly edns: Edns | undefined;
}

/** A message's bytes, and the message that they hold, which is less than was given where not all of it fitted. */
export interface Encoded {
  readonly bytes: Bytes;
  readonly sent: Message;
}

export function extendedErrorOf({ edns }: Message): { code: number; text: string } | undefined {
  const data = edns?.options.find((option) => option.code === EDNS_EXTENDED_ERROR && option.data.length >= 2)?.data;
  return data === undefined
    ? undefined
    : { code: new ByteReader(data).u16(), text: printable(fromUtf8(data.slice(2))) };
}

export const NONE: readonly never[] = [];

export function message(parts: Partial<Message>): Message {
  return {
    id: parts.id ?? 0,
    response: parts.response ?? false,
    opcode: parts.opcode ?? Opcode.QUERY,
    authoritative: parts.authoritative ?? false,
    truncated: parts.truncated ?? false,
    recursionDesired: parts.recursionDesired ?? false,
    recursionAvailable: parts.recursionAvailable ?? false,
    authenticData: parts.authenticData ?? false,
    checkingDisabled: parts.checkingDisabled ?? false,
    rcode: parts.rcode ?? Rcode.NOERROR,
    questions: parts.questions ?? NONE,
    answers: parts.answers ?? NONE,
    authorities: parts.authorities ?? NONE,
    additionals: parts.additionals ?? NONE,
    edns: parts.edns,
  };
}

// The parts from which `grammar.ts` describes what may follow each keyword of a named.conf.

import { parseIPv4, parseIPv6 } from "../../../dns/address";
import type { Bytes } from "../../../dns/bytes";
import type { Token } from "./tokens";

export type Syntax =
  | { readonly kind: "value"; readonly expected: string; readonly accepts: (token: Token) => boolean }
  /** An address, perhaps with a prefix length. */
  | { readonly kind: "network" }
  | { readonly kind: "sequence" | "choice"; readonly parts: readonly Syntax[] }
  | { readonly kind: "optional" | "repeated"; readonly part: Syntax }
  /** `{ ELEMENT; ELEMENT; }`. An element may hold a list of its own kind, so it is given late. */
  | { readonly kind: "list"; readonly element: () => Syntax }
  /** `{ KEYWORD VALUE; KEYWORD VALUE; }` */
  | { readonly kind: "block"; readonly clauses: Clauses }
  /** Text in braces that only a plug-in of BIND's reads. */
  | { readonly kind: "foreign" };

export interface Clause {
  readonly syntax: Syntax;
  readonly mayRepeat: boolean;
}

export type Clauses = ReadonlyMap<string, Clause>;

/** A keyword as it stands, or a part. */
type Part = Syntax | string;

const value = (expected: string, accepts: (token: Token) => boolean): Syntax => ({ kind: "value", expected, accepts });
const matching = (expected: string, pattern: RegExp): Syntax =>
  value(expected, ({ kind, text }) => kind === "word" && pattern.test(text));
const keyword = (word: string): Syntax =>
  value(word, ({ kind, text }) => kind !== "quoted" && text.toLowerCase() === word);
const toSyntax = (part: Part): Syntax => (typeof part === "string" ? keyword(part) : part);

export const sequence = (...parts: readonly Part[]): Syntax => ({ kind: "sequence", parts: parts.map(toSyntax) });
export const choice = (...parts: readonly Part[]): Syntax => ({ kind: "choice", parts: parts.map(toSyntax) });
export const optional = (...parts: readonly Part[]): Syntax => ({ kind: "optional", part: sequence(...parts) });
export const repeated = (part: Syntax): Syntax => ({ kind: "repeated", part });
export const list = (...parts: readonly Part[]): Syntax => {
  const element = sequence(...parts);
  return { kind: "list", element: () => element };
};
export const oneOf = (words: string, ...others: readonly Part[]): Syntax => choice(...words.split(" "), ...others);

/** Keywords that share a syntax, with spaces between them. One that ends in `*` may be given more than once. */
export type Group = readonly [keywords: string, syntax: Syntax];

export const clauses = (...groups: readonly Group[]): Clauses =>
  new Map(
    groups.flatMap(([keywords, syntax]) =>
      keywords.split(/\s+/).map((word) => [word.replace("*", ""), { syntax, mayRepeat: word.endsWith("*") }] as const),
    ),
  );

export const block = (...groups: readonly Group[]): Syntax => ({ kind: "block", clauses: clauses(...groups) });

/** BIND takes no zero before a number, and lets a network leave out its last zeros: `10/8`. */
export function parseHost(text: string, mayBeShort = false): Bytes | undefined {
  if (text.includes(":")) return parseIPv6(text.replace(/%\w+$/, ""));
  const parts = text.split(".");
  if (parts.some((part) => /^0\d/.test(part))) return undefined;
  return parseIPv4(mayBeShort && parts.length < 4 ? [...parts, 0, 0, 0].slice(0, 4).join(".") : text);
}

const address = (expected: string, ...lengths: readonly number[]): Syntax =>
  value(expected, ({ kind, text }) => kind === "word" && lengths.includes(parseHost(text)?.length ?? 0));

export const BOOLEAN = matching("yes or no", /^(yes|no|true|false|1|0)$/i);
export const NUMBER = value("a number", ({ kind, text }) => kind === "word" && /^\d+$/.test(text) && +text < 2 ** 32);
export const PORT_NUMBER = value(
  "a port from 0 to 65535",
  ({ kind, text }) => kind === "word" && /^\d+$/.test(text) && +text < 2 ** 16,
);
export const FRACTION = matching("a number", /^(?=.)\d{0,5}(\.\d{0,2})?$/);
export const PERCENTAGE = matching("a percentage", /^\d+%$/);
export const SIZE = matching("a size, such as 10M", /^\d+[kmg]?$/i);
export const DURATION = matching(
  "a time, such as 3600 or 1h",
  /^(\d+|(\d+[wdhms])+|P(\d+W|(\d+Y)?(\d+M)?(\d+D)?(T(\d+H)?(\d+M)?(\d+S)?)?))$/i,
);
export const WORD = value("a word with no quotes", ({ kind }) => kind === "word");
export const QUOTED = value('a string in "quotes"', ({ kind }) => kind === "quoted");
export const NAME = value("a name", ({ kind }) => kind === "word" || kind === "quoted");
export const IPV4 = address("an IPv4 address", 4);
export const IPV6 = address("an IPv6 address", 16);
export const IP = address("an IP address", 4, 16);
export const NETWORK: Syntax = { kind: "network" };
export const FOREIGN: Syntax = { kind: "foreign" };
export const NOTHING = sequence();

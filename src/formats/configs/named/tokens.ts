// Splits a named.conf into words, quoted strings and signs, and drops its three kinds of comment.

import type { Place } from "../../problems";

export interface Token {
  readonly kind: "word" | "quoted" | "sign" | "end";
  /** A string has no quotes here. */
  readonly text: string;
  readonly place: Place;
}

export interface Tokens {
  /** The last one is the end of the file. */
  readonly list: readonly Token[];
  /** The first quote that is not closed on its own line, or a comment that is never closed. Either swallows what follows. */
  readonly unclosed: { readonly what: "quote" | "comment"; readonly line: number } | undefined;
  /** The file ends inside a string or a comment. */
  readonly isCut: boolean;
}

const PLAIN = /\s+|(?:#|\/\/)[^\n]*|\/\*[\s\S]*?(?:\*\/|$)|[{};!/]|[^\s{};"#/!]+/y;

export function tokenize(text: string, path: string): Tokens {
  const list: Token[] = [];
  let place: Place = { path, line: 1 };
  let unclosed: Tokens["unclosed"];
  let isCut = false;
  for (let at = 0; at < text.length; ) {
    PLAIN.lastIndex = at;
    const piece = PLAIN.exec(text)?.[0] ?? text.slice(at, closingQuote(text, at) + 1);
    const isQuoted = piece.startsWith('"');
    const [start, { line }] = [place, place];
    isCut = isQuoted
      ? closingQuote(text, at) >= text.length
      : piece.startsWith("/*") && !/^\/\*[\s\S]*\*\/$/.test(piece);
    at += piece.length;
    if (piece.includes("\n")) place = { path, line: line + piece.split("\n").length - 1 };
    // The last quote of the file only lacks a partner because an earlier one does, and named stops at it.
    if (isCut && unclosed) place = start;
    // A key's secret may run over several lines, but it has no ; in it.
    if (isCut || (isQuoted && place.line > line && /[;{}]/.test(piece)))
      unclosed ??= { what: isQuoted ? "quote" : "comment", line };
    if (isCut || /^(\s|#|\/[/*])/.test(piece)) continue;
    if (isQuoted) list.push({ kind: "quoted", text: piece.slice(1, -1).replaceAll('\\"', '"'), place: start });
    else list.push({ kind: /^[{};!/]$/.test(piece) ? "sign" : "word", text: piece, place });
  }
  list.push({ kind: "end", text: "", place });
  return { list, unclosed, isCut };
}

function closingQuote(text: string, opening: number): number {
  let at = opening + 1;
  while (at < text.length && text[at] !== '"') at += text[at] === "\\" ? 2 : 1;
  return at;
}

// Reads the syntax of BIND's named.conf: statements of words and { blocks }, each ended by a semicolon.

import { LIMITS } from "../../dns/limits";
import type { Place, Problems } from "../../formats/problems";

export interface Statement {
  /** Without their quotes. Words after a block are here too. */
  readonly words: readonly string[];
  readonly block: readonly Statement[] | undefined;
  readonly place: Place;
}

interface Open {
  readonly words: string[];
  block: Statement[] | undefined;
  readonly place: Place;
}

const TOKEN = /\s+|(?:#|\/\/)[^\n]*|\/\*[\s\S]*?(?:\*\/|$)|"[^"\n]*"?|[{};!]|(?:[^\s{};"#/!]|\/(?![/*]))+/y;

/** As much as can be read. A forgotten semicolon or brace is an error, as it is to BIND. */
export function readNamedConf(text: string, path: string, problems: Problems): Statement[] {
  const top: Statement[] = [];
  const outer: Open[] = [];
  let current: Open | undefined;
  let line = 1;
  const fail = (place: Place, message: string): void => problems.error(place, "syntax", message);
  const finish = (): void => {
    if (current) (outer.at(-1)?.block ?? top).push(current);
    current = undefined;
  };
  const unended = (statement: Open): void => {
    fail(statement.place, "this statement has no ; at its end; add one");
    finish();
  };

  for (let at = 0; at < text.length; ) {
    TOKEN.lastIndex = at;
    const token = TOKEN.exec(text)?.[0] ?? text.charAt(at);
    const place = { path, line };
    at += token.length;
    if (/^(\s|#|\/[/*])/.test(token)) line += token.split("\n").length - 1;
    else if (token === ";") finish();
    else if (token === "}") {
      if (current) unended(current);
      current = outer.pop();
      if (!current) fail(place, "this } has no { before it; remove it");
    } else if (token === "{") {
      if (outer.length >= LIMITS.nesting) {
        fail(place, `blocks are nested more than ${LIMITS.nesting} deep; is a } missing?`);
        return top;
      }
      current ??= { words: [], block: undefined, place };
      current.block ??= [];
      outer.push(current);
      current = undefined;
    } else {
      if (
        current &&
        current.place.line < line &&
        STARTS.test(token) &&
        (current.block || current.words.length > 1) &&
        outer.at(-1)?.words[0] !== "logging"
      )
        unended(current);
      if (/^"[^"]*$/.test(token)) fail(place, 'a quote is never closed; add the closing "');
      current ??= { words: [], block: undefined, place };
      current.words.push(token.replace(/^"|"$/g, ""));
    }
  }
  if (current) unended(current);
  for (current = outer.pop(); current; current = outer.pop()) {
    fail(current.place, "this { is never closed; add };");
    finish();
  }
  return top;
}

/** Words that start a statement, and so show that the one before was not ended. */
const STARTS = /^(zone|options|include|acl|view|type|file|masters|primaries|forwarders|allow-\w+)$/;

export const find = (block: readonly Statement[] | undefined, ...keywords: readonly string[]): Statement | undefined =>
  block?.findLast(({ words }) => keywords.includes(words[0]?.toLowerCase() ?? ""));

export const all = (block: readonly Statement[] | undefined, ...keywords: readonly string[]): Statement[] =>
  block?.filter(({ words }) => keywords.includes(words[0]?.toLowerCase() ?? "")) ?? [];

export const settingOf = (block: readonly Statement[] | undefined, keyword: string): string | undefined =>
  find(block, keyword)?.words[1];

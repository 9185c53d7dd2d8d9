// A named.conf after parsing, and how a setting is looked up in it.

import type { Place } from "../../problems";
import type { Syntax } from "./syntax";
import type { Token } from "./tokens";

/** A keyword with its values, or an element of a list, which has no keyword. */
export interface Statement {
  /** In lower case. */
  readonly keyword: string;
  /** All that stands outside its braces. A network with its prefix length is one of them. */
  readonly values: Token[];
  /** What each pair of braces holds. */
  readonly blocks: { readonly syntax: Syntax; readonly statements: Statement[] }[];
  readonly place: Place;
}

export const bodyOf = (statement: Statement | undefined): readonly Statement[] =>
  statement?.blocks[0]?.statements ?? [];

export const textOf = (statement: Statement | undefined, index = 0): string => statement?.values[index]?.text ?? "";

/** A value in which letter case does not count. */
export const wordOf = (statement: Statement | undefined, index = 0): string => textOf(statement, index).toLowerCase();

/** The value that follows a word such as `port` or `key`. */
export function valueAfter({ values }: Statement, word: string): string | undefined {
  const at = values.findIndex(({ kind, text }) => kind === "word" && text.toLowerCase() === word);
  return at < 0 ? undefined : values[at + 1]?.text;
}

export const isYes = (word: string): boolean => /^(yes|true|1)$/i.test(word);
export const isNo = (word: string): boolean => /^(no|false|0)$/i.test(word);

/** The statements of one block. A zone's settings fall back on its view's, and those on the ones in `options`. */
export class Settings {
  private readonly byKeyword = new Map<string, Statement>();

  constructor(
    readonly statements: readonly Statement[],
    readonly outer?: Settings,
  ) {
    for (const statement of statements) this.byKeyword.set(statement.keyword, statement);
  }

  own(keyword: string): Statement | undefined {
    return this.byKeyword.get(keyword);
  }

  get(keyword: string): Statement | undefined {
    return this.own(keyword) ?? this.outer?.get(keyword);
  }

  all(...keywords: readonly string[]): Statement[] {
    return this.statements.filter(({ keyword }) => keywords.includes(keyword));
  }
}

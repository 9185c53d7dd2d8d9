// Cuts a master file into entries (RFC 1035 §5.1): `;` starts a comment, and parentheses join lines.
import { attempt, FormatError } from "../../dns/bytes";
import { LIMITS } from "../../dns/limits";
import { wordEnd } from "../text-file";

export interface MasterEntry {
  readonly line: number;
  /** An entry that starts with white space has the owner of the one before. */
  readonly indented: boolean;
  readonly words: string[] | FormatError;
  /** Its last comment, from the character before the `;`. */
  readonly comment: string | undefined;
}

export function* masterEntries(text: string): Generator<MasterEntry> {
  let at = 0;
  let line = 1;
  let comment: string | undefined;
  const lineEnd = (): number => {
    const end = text.indexOf("\n", at);
    return end < 0 ? text.length : end;
  };

  const scan = (): string[] => {
    const words: string[] = [];
    const start = at;
    let open = 0;
    while (at < text.length && (text[at] !== "\n" || open > 0)) {
      const char = text.charAt(at);
      if (char === ";") {
        comment = text.slice(Math.max(0, at - 1), lineEnd());
        at = lineEnd();
      } else if (char === "(" || char === ")" || /\s/.test(char)) {
        open += char === "(" ? 1 : char === ")" ? -1 : 0;
        if (open < 0) throw new FormatError("a ) has no ( before it; remove it");
        at++;
      } else {
        const end = wordEnd(text, at, ";()", open > 0);
        words.push(text.slice(at, end));
        at = end;
      }
      if (at - start > LIMITS.lineLength)
        throw new FormatError(`the entry has more than ${LIMITS.lineLength} characters; is a ) missing?`);
    }
    if (open > 0) throw new FormatError("a ( is never closed; add the )");
    return words;
  };

  while (at < text.length) {
    const start = at;
    const first = line;
    comment = undefined;
    const plain = text.slice(at, lineEnd());
    let words: string[] | FormatError;
    if (plain.length <= LIMITS.lineLength && !/[;()"\\]/.test(plain)) {
      words = plain.match(/\S+/g) ?? [];
      at += plain.length;
    } else {
      words = attempt(scan);
      at = lineEnd();
      line += text.slice(start, at).split("\n").length - 1;
    }
    if (words instanceof FormatError || words.length > 0)
      yield { line: first, indented: /^\s/.test(plain), words, comment };
    at++;
    line++;
  }
}

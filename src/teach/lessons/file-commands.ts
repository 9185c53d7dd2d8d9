// Changing a file from a prompt, for a student who has no editor at hand.

import { excerpt } from "../../dns/bytes";
import { UserError } from "../../formats/problems";
import { basename } from "../../runtime/paths";

export const isFileCommand = (line: string): boolean => /^(show|add|set|delete)(\s|$)/i.test(line);

const linesOf = (text: string): string[] => (text === "" ? [] : text.replace(/\r?\n$/, "").split(/\r?\n/));

export const numbered = (text: string): string[] =>
  linesOf(text).map((line, i) => `${String(i + 1).padStart(2)}  ${line}`.trimEnd());

/** A file goes by its name, or by as much of its path's end as tells it from its namesakes. */
export const isCalled = (path: string, name: string): boolean => path === name || path.endsWith(`/${name}`);

/** The file that the words begin with, or else the only one; and the rest of the words. */
export function chooseFile(paths: readonly string[], words: string): [path: string, rest: string] {
  const [, first = "", rest = ""] = /^(\S*)\s*(.*)$/s.exec(words) ?? [];
  const named = paths.find((path) => isCalled(path, first));
  if (named !== undefined) return [named, rest];
  const [only, other] = paths;
  if (only === undefined) throw new UserError("this step has no file to change");
  const hasNamesakes = new Set(paths.map(basename)).size < paths.length;
  if (other !== undefined)
    throw new UserError(
      `say which file, right after the command: ${(hasNamesakes ? paths : paths.map(basename)).join(" or ")}`,
    );
  return [only, words];
}

/** The text after `add TEXT`, `set N TEXT` or `delete N`. */
export function changed(text: string, command: string, words: string): string {
  const lines = linesOf(text);
  const [, number = "", rest = ""] = /^(\d+)(?:\s+(.*))?$/s.exec(words) ?? [];
  if (command === "add") {
    if (words === "") throw new UserError("write the new line after add");
    lines.push(words);
  } else if (number === "" || (command === "set") === (rest === "")) {
    throw new UserError(`write it like: ${command === "set" ? "set 3 THE WHOLE NEW LINE" : "delete 3"}`);
  } else if (lines[Number(number) - 1] === undefined) {
    throw new UserError(`there is no line ${excerpt(number)}; the file has ${lines.length}`);
  } else lines.splice(Number(number) - 1, 1, ...(command === "set" ? [rest] : []));
  return lines.map((line) => `${line}\n`).join("");
}

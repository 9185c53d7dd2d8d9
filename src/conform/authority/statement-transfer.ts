// Reads a transfer in the form that the course's statement gives: every entry after its number, with nothing to confirm.

import { excerpt } from "../../dns/bytes";
import type { Dialogue } from "../dialogue";

/** The entries, without their numbers. `file` has the lines that the program was given. */
export async function readEntries(dialogue: Dialogue, count: number, file: readonly string[]): Promise<string[]> {
  const pieces = await dialogue.rest((texts) => separated(texts, file).length >= count);
  const lines = separated(pieces, file);
  const numbered = lines.map((line) => /^\W*(\d+)[\s,;:|.)\]-]+(.*?)[\s;]*$/s.exec(line));
  // The statement does not say whether the first number is 0 or 1.
  const first = numbered[0]?.[1] === "0" ? 0 : 1;
  const wrong = numbered.findIndex((parts, i) => Number(parts?.[1]) !== first + i);
  if (wrong >= 0 && wrong < count)
    dialogue.fail(
      `the program said "${excerpt(lines[wrong] ?? "")}"; expected entry ${first + wrong} of ${count}, after its number`,
    );
  if (lines.length < count) dialogue.fail(`${lines.length} entries came, and the program had announced ${count}`);
  const entries = numbered.slice(0, count).map((parts) => parts?.[2] ?? "");
  // A DEFAULT line is a macro, and need not count as an entry.
  const isMacro = (line: string): boolean => /^\S+\s+DEFAULT\s/.test(line);
  return entries.some(isMacro) ? entries : [...file.filter(isMacro), ...entries];
}

/** Entries that were sent with nothing between them end where the file's lines do. */
function separated(pieces: readonly string[], file: readonly string[]): string[] {
  let [text, from] = [pieces.join("\n"), 0];
  for (const line of file) {
    const at = text.indexOf(line, from);
    if (at < 0) continue;
    from = at + line.length;
    text = `${text.slice(0, from)}\n${text.slice(from)}`;
  }
  return text.split(/[\0\r\n]/).filter((line) => /\w/.test(line));
}

// Near misses that are made from a task's solution, each by one of the mistakes that students make.

import { attempt, FormatError } from "../../dns/bytes";
import { parseDuration } from "../../dns/duration";

export interface Mutant {
  readonly mistake: string;
  readonly lines: readonly string[];
}

export function* mutantsOf(solution: readonly string[]): Generator<Mutant> {
  for (const [i, line] of solution.entries()) {
    const next = solution[i + 1];
    const mistake = /\bSOA(SERIAL)?\s/i.test(line) ? "the SOA record is left alone" : "a step is left out";
    if (solution.length > 1) yield { mistake, lines: solution.toSpliced(i, 1) };
    // A task ends as soon as it is done, so its last step cannot be repeated.
    if (next !== undefined) {
      yield { mistake: "a step is repeated", lines: solution.toSpliced(i, 0, line) };
      yield { mistake: "two steps change places", lines: solution.toSpliced(i, 2, next, line) };
    }
    for (const [mistake, other] of variantsOf(line)) yield { mistake, lines: solution.with(i, other) };
  }
}

function* variantsOf(line: string): Generator<[mistake: string, line: string]> {
  const seconds = attempt(() => parseDuration(/^clock advance\s+(\S+)$/.exec(line)?.[1] ?? ""));
  if (!(seconds instanceof FormatError) && seconds > 1)
    for (const part of [0.5, 0.9]) yield ["a wait is too short", `clock advance ${Math.floor(seconds * part)}s`];

  const added = line.replace(/^set (\S*\D\S*\s+)?\d+\s+/, "add $1");
  if (added !== line) yield ["a line is added, and the old one stays", added];
  if (/^(add|set)\s.*[a-z]\.$/i.test(line)) yield ["a final dot is left out", line.slice(0, -1)];

  const [, head = "", statements = ""] = /^(update\b[^"]*)"(.*;.*)"$/.exec(line) ?? [];
  const all = head ? statements.split(";") : [];
  for (const i of all.keys()) yield ["a statement is left out", `${head}"${all.toSpliced(i, 1).join(";").trim()}"`];

  const words = line.split(/\s+/);
  const isQuery = /^(dig|query)$/.test(words[0] ?? "");
  const settings = words[0] === "switch" ? words.filter((word) => word.includes("=")) : [];
  for (const [i, word] of words.entries())
    if (isQuery ? /^[@+]|^-r$|^--\w+$|^[A-Z]{2,5}$/.test(word) : settings.length > 1 && settings.includes(word))
      yield [`${word} is left out`, words.toSpliced(i, 1).join(" ")];
}

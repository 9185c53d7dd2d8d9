// Every rule of a server's lists, in one index. A lookup costs one probe for each label of the name, however many there are.

import { ByteTable, withRoom } from "../dns/byte-table";
import { excerpt } from "../dns/bytes";
import { Name } from "../dns/name";
import { ListReader } from "../formats/lists/block-list";
import { type ListRule, Rank, Reach } from "../formats/lists/rule";
import type { Problems } from "../formats/problems";
import type { TextFile } from "../runtime/files";
import { Patterns } from "./patterns";

export interface ListFile extends TextFile {
  /** Every rule in an allow list allows, however it is written. */
  readonly allows: boolean;
}

export interface ListSummary {
  readonly path: string;
  readonly allows: boolean;
  readonly taken: number;
  readonly skipped: number;
  /** The first few lines that are one bare word, and so cover a whole top-level domain. */
  readonly loneWords: readonly { readonly line: number; readonly word: string }[];
  /** The first few skipped lines. */
  readonly examples: readonly { readonly line: number; readonly text: string; readonly reason: string }[];
}

export interface Match {
  readonly blocks: boolean;
  readonly path: string;
  readonly line: number;
  readonly rule: string;
}

/** A rule is this many numbers in `rules`. NEXT is another rule for the same domain, plus one. */
const [NEXT, RANK_AND_REACH, LINE, OFFSET, FIELDS] = [0, 1, 2, 3, 4];
const EXAMPLES = 5;
const LINES_A_TURN = 10_000;

/** What a list's reader would want to know before it is put to use. */
export function warnOfList({ path, allows, taken, skipped, loneWords }: ListSummary, problems: Problems): void {
  const verb = allows ? "allows" : "blocks";
  for (const { line, word } of loneWords)
    problems.warn(
      { path, line },
      "whole-tld",
      `the lone word ${word} ${verb} all of .${word}; if that is meant, write *.${word}`,
    );
  if (taken === 0 && (!allows || skipped > 0))
    problems.warn(
      { path, line: 0 },
      "no-rules",
      `the list has no usable rule, so it ${verb} nothing; check that it is the right file`,
    );
}

export class Rules {
  readonly summaries: ListSummary[] = [];
  private readonly domains = new ByteTable();
  private readonly patterns = new Patterns();
  /** For each domain, its newest rule plus one. */
  private newest = new Uint32Array(16);
  private rules = new Uint32Array(16 * FIELDS);
  private count = 0;
  /** The lists' text is kept, to quote a rule as it was written. */
  private readonly lists: (ListFile & { readonly firstRule: number })[] = [];
  private readonly disabled = new Set<string>();

  /** How many different domains and patterns there are. */
  get size(): number {
    return this.domains.size + this.patterns.size;
  }

  /** Reads a list. It yields now and then, so that a server can go on answering meanwhile. */
  *read(list: ListFile): Generator<void> {
    const { path, text, allows } = list;
    const reader = new ListReader();
    const loneWords: { line: number; word: string }[] = [];
    const summary = {
      path,
      allows,
      loneWords,
      taken: 0,
      skipped: 0,
      examples: [] as ListSummary["examples"][number][],
    };
    this.lists.push({ ...list, firstRule: this.count });
    for (let offset = 0, line = 1; offset < text.length; line++) {
      const written = lineAt(text, offset);
      const reading = reader.read(written);
      if (typeof reading !== "string") {
        for (const rule of reading) this.add(rule, allows ? Rank.ALLOW_LIST : rule.rank, line, offset);
        summary.taken += reading.length;
        const word = reading[0]?.domain;
        if (
          word &&
          !word.includes(".") &&
          loneWords.length < EXAMPLES &&
          /^\s*[\p{L}\p{N}_-]+\.?(\s+#|\s*$)/u.test(written)
        )
          loneWords.push({ line, word });
      } else if (summary.skipped++ < EXAMPLES)
        summary.examples.push({ line, text: excerpt(written.trim()), reason: reading });
      offset += written.length + 1;
      if (line % LINES_A_TURN === 0) yield;
    }
    for (const rule of reader.disabled) this.disabled.add(rule);
    this.summaries.push(summary);
  }

  /** The rule that decides a name: the one of highest rank and, among equals, the first that was read. */
  match(name: Name): Match | undefined {
    let best = -1;
    let bestRank = 0;
    const consider = (rule: number): void => {
      const rank = this.field(rule, RANK_AND_REACH) >> 2;
      if (rank < bestRank || (rank === bestRank && rule > best)) return;
      if (this.disabled.size === 0 || !this.disabled.has(this.quote(rule).rule)) [best, bestRank] = [rule, rank];
    };
    // A dot inside a label must not pass for the end of one.
    const labels = new Name(name.key).labels.map((label) => label.replaceAll(".", "\0"));
    const text = labels.join(".");
    let start = 0;
    for (const label of labels) {
      const domain = this.domains.find(text, start);
      const reach = start === 0 ? Reach.SELF : Reach.BELOW;
      for (let next = domain < 0 ? 0 : (this.newest[domain] ?? 0); next > 0; next = this.field(next - 1, NEXT)) {
        if (this.field(next - 1, RANK_AND_REACH) & reach) consider(next - 1);
      }
      start += label.length + 1;
    }
    if (this.patterns.size > 0) for (const rule of this.patterns.matching(labels)) consider(rule);
    return best < 0
      ? undefined
      : { ...this.quote(best), blocks: bestRank === Rank.BLOCK || bestRank === Rank.IMPORTANT };
  }

  private add({ domain, reach }: ListRule, rank: number, line: number, offset: number): void {
    const at = this.count * FIELDS;
    this.rules = withRoom(this.rules, at + FIELDS);
    this.rules[at + RANK_AND_REACH] = (rank << 2) | reach;
    this.rules[at + LINE] = line;
    this.rules[at + OFFSET] = offset;
    if (domain.includes("*")) this.patterns.add(domain, reach, this.count);
    else {
      const number = this.domains.add(domain);
      this.newest = withRoom(this.newest, number + 1);
      this.rules[at + NEXT] = this.newest[number] ?? 0;
      this.newest[number] = this.count + 1;
    }
    this.count++;
  }

  private field(rule: number, field: number): number {
    return this.rules[rule * FIELDS + field] ?? 0;
  }

  private quote(rule: number): Omit<Match, "blocks"> {
    const list = this.lists.findLast(({ firstRule }) => firstRule <= rule);
    return {
      path: list?.path ?? "",
      line: this.field(rule, LINE),
      rule: lineAt(list?.text ?? "", this.field(rule, OFFSET)).trim(),
    };
  }
}

function lineAt(text: string, offset: number): string {
  const end = text.indexOf("\n", offset);
  return text.slice(offset, end < 0 ? text.length : end);
}

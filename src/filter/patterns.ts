// Rules with `*` in them. They are few, but are indexed all the same, so that a name is tried against only a handful.
import { addTo } from "../dns/groups";
import { Reach } from "../formats/lists/rule";

interface Pattern {
  /** The text between its stars. */
  readonly pieces: readonly string[];
  readonly reach: number;
  readonly rule: number;
}

export class Patterns {
  size = 0;
  /** By one whole label that every match must have; by "" where the pattern has none. */
  private readonly byLabel = new Map<string, Pattern[]>();

  add(glob: string, reach: number, rule: number): void {
    const crowd = (label: string): number => this.byLabel.get(label)?.length ?? 0;
    const labels = glob.split(".").filter((label) => label !== "" && !label.includes("*"));
    const [label = ""] = labels.sort((a, b) => crowd(a) - crowd(b) || b.length - a.length);
    addTo(this.byLabel, label, { pieces: glob.split("*"), reach, rule });
    this.size++;
  }

  /** The rules that match a name, given as its labels in lower case. */
  matching(labels: readonly string[]): number[] {
    const endings = labels.map((_, i) => labels.slice(i).join("."));
    const fits = ({ pieces, reach }: Pattern): boolean =>
      endings.some((ending, i) => reach & (i === 0 ? Reach.SELF : Reach.BELOW) && matches(pieces, ending));
    return ["", ...labels]
      .flatMap((label) => this.byLabel.get(label) ?? [])
      .filter(fits)
      .map(({ rule }) => rule);
  }
}

/** Each piece is taken at its first place after the one before, so there is no backtracking for a list to abuse. */
function matches(pieces: readonly string[], text: string): boolean {
  const [first = "", last = ""] = [pieces[0], pieces.at(-1)];
  let at = first.length;
  for (const piece of pieces.slice(1, -1)) {
    const found = text.indexOf(piece, at);
    if (found < 0) return false;
    at = found + piece.length;
  }
  return text.startsWith(first) && text.endsWith(last) && at <= text.length - last.length;
}

// The monitor's screen: a form that picks what to publish, and then the questions as they arrive.

import { attempt, FormatError } from "../dns/bytes";
import { formatStamp } from "../formats/logs/log-line";
import { parseHost, parseTtl } from "../mdns/service";
import { clamp, edited, type Key, type Size } from "./screen";
import { box, cell, hints, type Line, selectable } from "./text";

export interface MonitorChoice<F> {
  readonly figures: readonly F[];
  readonly host: string;
  readonly ttl: number;
}

const MOST_LINES = 500;

export class MonitorScreen<F extends string> {
  /** Set once the form has been sent: the lines that say what is published. */
  published: (() => readonly string[]) | undefined;
  private cursor = 0;
  private readonly chosen: Set<F>;
  private readonly fields: [host: string, ttl: string];
  private error = "";
  private log: string[] = [];

  constructor(
    private readonly titles: ReadonlyMap<F, string>,
    { figures, host, ttl }: MonitorChoice<F>,
  ) {
    this.chosen = new Set(figures);
    this.fields = [host, String(ttl)];
  }

  /** Whether `q` is a letter of the form, and not the key that quits. */
  get isTyping(): boolean {
    return !this.published && this.cursor >= this.titles.size;
  }

  add(at: number, text: string): void {
    this.log = [...this.log.slice(-MOST_LINES), `${formatStamp(at).slice(11)} ${text}`];
  }

  /** Gives the choice when the form is sent and is right. */
  onKey(key: Key): MonitorChoice<F> | undefined {
    if (this.published) return undefined;
    const figures = [...this.titles.keys()];
    const [figure, field] = [figures[this.cursor], this.cursor - figures.length];
    const by =
      /^(down|tab)$/.test(key.name) || (figure && key.name === "j")
        ? 1
        : /^(up|S-tab)$/.test(key.name) || (figure && key.name === "k")
          ? -1
          : 0;
    if (by !== 0) this.cursor = clamp(this.cursor + by, figures.length + 2);
    else if (key.name === "enter") {
      const choice = attempt(() => ({
        figures: figures.filter((each) => this.chosen.has(each)),
        host: parseHost(this.fields[0]),
        ttl: parseTtl(this.fields[1]),
      }));
      this.error =
        choice instanceof FormatError
          ? choice.message
          : choice.figures.length === 0
            ? "Choose at least one figure, with Space."
            : "";
      return choice instanceof FormatError || this.error ? undefined : choice;
    } else if (!figure) this.fields[field] = edited(this.fields[field] ?? "", key) ?? this.fields[field] ?? "";
    else if (key.name === " " && !this.chosen.delete(figure)) this.chosen.add(figure);
    return undefined;
  }

  draw({ width, height }: Size): Line[] {
    const lines = (texts: readonly string[]): Line[] => texts.map((text) => [[` ${text}`]]);
    if (this.published) {
      const services = this.published();
      const rest = height - 3 - services.length;
      return [
        ...box([["Published", "bold"]], lines(services), width, services.length + 2),
        ...box(
          [["Questions, as they arrive", "bold"]],
          lines(this.log.slice(2 - rest)),
          width,
          rest,
          false,
          "in another terminal: dnslab mdns browse",
        ),
        hints([["q", "say goodbye and quit"]], width),
      ];
    }
    const rows: Line[] = [
      ...[...this.titles].map(([figure, title]): Line => [[` [${this.chosen.has(figure) ? "x" : " "}] ${title}`]]),
      [cell(" Host name", 16), [`${this.fields[0]}_`]],
      [cell(" TTL in seconds", 16), [`${this.fields[1]}_`]],
    ];
    const form = [
      [],
      ...rows.map((row, i) => selectable(row, width - 2, i === this.cursor, true)),
      [],
      [[` ${this.error}`, "red"]] as const,
    ];
    return [
      ...box([["Publish this machine's figures", "bold"]], form, width, height - 1, true),
      hints(
        [
          ["↑↓", "move"],
          ["Space", "choose"],
          ["Enter", "publish"],
          ["Esc", "quit"],
        ],
        width,
      ),
    ];
  }
}

// The Lookup pane: a trace as a sequence diagram, with the selected step's sentences under it.

import type { ExplainedStep, Explanation } from "../lab/trace/explanation";
import type { Size } from "./screen";
import { cell, type Line, listView, plainText, type Style, textWidth, wrap } from "./text";

const WIDEST_LANE = 16;
const NARROWEST_LANE = 4;
/** Where this much is left beside the diagram, each row's first sentence is shown there. */
const GIST_WIDTH = 30;

const COLOURS: Readonly<Record<string, Style>> = {
  answer: "green",
  refer: "magenta",
  alias: "magenta",
  silent: "red",
  "bad reply": "red",
  fail: "red",
  refused: "red",
  "no name": "yellow",
  "no data": "yellow",
};

export function diagramView(
  explanation: Explanation,
  step: number,
  { width, height }: Size,
  hasFocus: boolean,
): Line[] {
  const room = width - 2;
  const parties = visibleParties(explanation, step, Math.max(2, Math.floor((room - 6) / NARROWEST_LANE)));
  const gaps = Math.max(1, parties.length - 1);
  const widest = explanation.rows.some(({ kind }) => kind === "line") ? 3 * WIDEST_LANE : WIDEST_LANE;
  const tail = Math.min(textWidth(parties.at(-1) ?? ""), 14);
  const lane = Math.max(NARROWEST_LANE, Math.min(widest, Math.floor((room - Math.ceil(tail / 2) - 3) / gaps)));
  const xOf = (party: string): number => (parties.includes(party) ? 2 + parties.indexOf(party) * lane : -1);
  const span = 3 + (parties.length - 1) * lane;

  const head = heading(parties, lane, room);
  const sentences = (explanation.rows[step]?.sentences ?? []).flatMap((sentence) => wrap(sentence, room));
  const below = Math.max(
    Math.min(3, height >> 2),
    Math.min(sentences.length, Math.floor(height / 3)),
    Math.min(sentences.length, height - head.length - explanation.rows.length - 1),
  );
  const size = { width, height: Math.max(1, Math.min(explanation.rows.length, height - head.length - below - 1)) };
  const rows = listView(explanation.rows, step, size, hasFocus, (row) => {
    const gist = room - span >= GIST_WIDTH ? [[`  ${gistOf(row)}`, "dim"] as const] : [];
    return [...arrow(row, xOf(row.from), xOf(row.to), span, lane), ...gist];
  });
  const counter = `step ${step + 1} of ${explanation.rows.length}`;
  return [
    ...head,
    ...rows,
    [[` ── ${counter} ${"─".repeat(Math.max(0, room - counter.length - 4))}`, "dim"]],
    ...sentences.map((text): Line => [[` ${text}`]]),
  ];
}

/** The sentence that says most: why a query goes to that server, or what the asker made of a response. */
const gistOf = ({ kind, sentences }: ExplainedStep): string =>
  (kind === "question" ? sentences.at(-1) : (sentences[1] ?? sentences[0])) ?? "";

/** Where not all parties fit, those nearest to the selected step. */
function visibleParties({ parties, rows }: Explanation, step: number, most: number): readonly string[] {
  if (parties.length <= most) return parties;
  const nearest = rows.map((row, i) => ({ row, distance: Math.abs(i - step) })).sort((a, b) => a.distance - b.distance);
  const wanted = [...new Set(nearest.flatMap(({ row }) => [row.from, row.to]))].slice(0, most);
  return parties.filter((party) => wanted.includes(party));
}

/** Each name over its lane. Names that are wider than a lane take turns on two lines. */
function heading(parties: readonly string[], lane: number, room: number): Line[] {
  const lines = parties.some((party) => textWidth(party) >= lane) ? ["", ""] : [""];
  for (const [i, party] of parties.entries()) {
    const line = lines[i % lines.length] ?? "";
    const name = plainText([cell(party, Math.min(textWidth(party), lane * lines.length - 1))]);
    const start = Math.max(
      textWidth(line) + (line ? 1 : 0),
      Math.min(2 + i * lane - (textWidth(name) >> 1), room - textWidth(name)),
    );
    lines[i % lines.length] = line + " ".repeat(start - textWidth(line)) + name;
  }
  return lines.map((line) => [[` ${line}`, "bold"]]);
}

function arrow({ kind, label }: ExplainedStep, from: number, to: number, span: number, lane: number): Line {
  const lanes = Array.from({ length: span }, (_, x) => (x >= 2 && (x - 2) % lane === 0 ? "│" : " ")).join("");
  if (from < 0 || to < 0) return [[lanes, "dim"]];
  if (from === to)
    return [
      [lanes.slice(0, from), "dim"],
      ["◆", "yellow"],
      [lanes.slice(from + 1), "dim"],
    ];
  const [left, right] = [Math.min(from, to), Math.max(from, to)];
  // A query with R has a double line: it carries the whole job with it.
  const stroke = kind === "timeout" ? "┄" : label.startsWith("Q+R") ? "═" : "─";
  const length = right - left - 2;
  const text = plainText([cell(label, Math.min(textWidth(label), length))]);
  const before = (length - textWidth(text)) >> 1;
  const shaft = stroke.repeat(before) + text + stroke.repeat(length - before - textWidth(text));
  const colour = kind === "question" ? "cyan" : (COLOURS[label] ?? "blue");
  return [
    [lanes.slice(0, left + 1), "dim"],
    [from < to ? `${shaft}▶` : `${kind === "timeout" ? "✗" : "◀"}${shaft}`, colour],
    [lanes.slice(right), "dim"],
  ];
}

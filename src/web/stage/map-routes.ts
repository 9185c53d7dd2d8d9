// The lines on the map. A packet keeps to the gaps between the zones and the lane above them, so it hides no name.

import { type Box, type Chip, GAP_X, type MapLayout, PAD } from "./map-layout";

type Point = readonly [x: number, y: number];

export interface Route {
  readonly path: string;
  /** Where there is room for the packet's label. Nothing where it would cover a zone. */
  readonly rest: Point | undefined;
}

const CORNER = 9;

const middleOf = ({ x, y, width, height }: Box): Point => [x + width / 2, y + height / 2];

export const spoke = (from: Box, to: Box): string => `M${middleOf(from)} ${middleOf(to)}`;

export function branch(parent: Box, child: Box): string {
  const [[, y], [, toY]] = [middleOf(parent), middleOf(child)];
  const trunk = parent.x + parent.width + GAP_X / 4;
  return rounded([
    [parent.x + parent.width, y],
    [trunk, y],
    [trunk, toY],
    [child.x, toY],
  ]);
}

export function route(from: Chip, to: Chip, { lane }: MapLayout): Route {
  if (lane === undefined) return straight(from, to);
  /** From a party's edge to the lane. The root is left by its right side, and any other zone by its left. */
  const exit = (chip: Chip): Point[] => {
    const [x, y] = middleOf(chip);
    if (!chip.zone)
      return [
        [x, chip.y + chip.height],
        [x, lane],
      ];
    const isFirstColumn = chip.x <= PAD;
    const edge = isFirstColumn ? chip.x + chip.width : chip.x;
    const gap = isFirstColumn ? edge + PAD + 0.6 * GAP_X : edge - PAD - 0.4 * GAP_X;
    return [
      [edge, y],
      [gap, y],
      [gap, lane],
    ];
  };
  const [out, back] = [exit(from), exit(to).reverse()];
  const [[left = 0] = [], [right = 0] = []] = [out.at(-1), back[0]];
  if (from.zone && to.zone && Math.abs(left - right) < 1)
    return { path: rounded([...out.slice(0, -1), ...back.slice(1)]), rest: undefined };
  return { path: rounded([...out, ...back]), rest: [(left + right) / 2, lane] };
}

function straight(from: Box, to: Box): Route {
  const edge = (own: Box, other: Box): Point => {
    const [[x, y], [toX, toY]] = [middleOf(own), middleOf(other)];
    const part = Math.min(own.width / 2 / Math.abs(toX - x), own.height / 2 / Math.abs(toY - y));
    return [x + (toX - x) * part, y + (toY - y) * part];
  };
  const [start, end] = [edge(from, to), edge(to, from)];
  return { path: `M${start} ${end}`, rest: [(start[0] + end[0]) / 2, (start[1] + end[1]) / 2] };
}

function rounded(points: readonly Point[]): string {
  const toward = ([x, y]: Point, [toX, toY]: Point): Point => {
    const part = Math.min(0.5, CORNER / Math.hypot(toX - x, toY - y));
    return [x + (toX - x) * part, y + (toY - y) * part];
  };
  const parts = points.map((point, i) => {
    const [before, after] = [points[i - 1], points[i + 1]];
    if (!before || !after) return `${before ? "L" : "M"}${point}`;
    return `L${toward(point, before)} Q${point} ${toward(point, after)}`;
  });
  return parts.join(" ");
}

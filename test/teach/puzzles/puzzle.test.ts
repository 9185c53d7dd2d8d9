import { createHash } from "node:crypto";
import { expect, test } from "vitest";
import { makePuzzle } from "../../../src/teach/puzzles/puzzle";

const SEEDS = Array.from({ length: 200 }, (_, i) => `student ${i}`);

test("other seeds give other names and faults", () => {
  const puzzles = SEEDS.slice(0, 30).map((seed) => makePuzzle(seed));
  expect(new Set(puzzles.map(({ files }) => files.get("topology.yaml"))).size).toBe(30);
  expect(new Set(puzzles.map(({ fault }) => fault.kind)).size).toBeGreaterThanOrEqual(12);
});

// A puzzle's folder keeps only its seed. If this changes, folders that students already have stop verifying.
test("a seed gives the same puzzle in every release", () => {
  const stated = SEEDS.map((seed) => makePuzzle(seed)).map(({ fault, checks }) => [
    fault.kind,
    checks.map(({ ask, expect }) => [ask, expect]),
  ]);
  expect(createHash("sha256").update(JSON.stringify(stated)).digest("hex")).toMatchInlineSnapshot(
    `"f2437324ab587405fb20524970cfaf488331ff01b3b5572588b67958377badfc"`,
  );
  expect(makePuzzle("a12345").files).toEqual(makePuzzle("a12345").files);
});

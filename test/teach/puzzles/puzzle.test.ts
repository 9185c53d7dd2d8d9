import { createHash } from "node:crypto";
import { expect, test } from "vitest";
import { nodeFiles } from "../../../src/node/files";
import { FAULTS } from "../../../src/teach/puzzles/faults";
import { makePuzzle, verifyPuzzle } from "../../../src/teach/puzzles/puzzle";
import { scratch, writeFiles } from "../../support/files";
import { edited } from "../../support/generated";

const SEEDS = Array.from({ length: 200 }, (_, i) => `student ${i}`);
const puzzleOf = (kind: string) => makePuzzle(SEEDS.find((seed) => makePuzzle(seed).fault.kind === kind));

async function failures(folder: string) {
  const reasons = [];
  for await (const { reason } of verifyPuzzle(nodeFiles, folder)) if (reason) reasons.push(reason);
  return reasons;
}

test.each(FAULTS.map(({ kind }) => kind))("%s fails as it is made, and passes once it is mended", async (kind) => {
  const { files, healthy } = puzzleOf(kind);
  const folder = scratch(Object.fromEntries(files));
  expect([...files.values()].join()).not.toContain(kind);
  expect((await failures(folder))[0]).toMatch(/expected .* but got/);
  writeFiles(folder, Object.fromEntries(healthy));
  expect(await failures(folder)).toEqual([]);
});

test("another right mend passes too, and a wrong one does not", async () => {
  const { files } = puzzleOf("mail-without-address");
  const [zone, text] = [...files].find(([, content]) => content.includes(" MX smtp."));
  const address = /^mail\S+ A (\S+)/m.exec(text)[1];
  expect(await failures(scratch(edited(files, [[zone, "", `smtp A ${address} TTL`]])))).toEqual([]);
  expect(await failures(scratch(edited(files, [[zone, "", "smtp A 10.9.9.9 TTL"]])))).toHaveLength(1);
});

test("other seeds give other names and faults", () => {
  const puzzles = SEEDS.slice(0, 30).map(makePuzzle);
  expect(new Set(puzzles.map(({ files }) => files.get("topology.yaml"))).size).toBe(30);
  expect(new Set(puzzles.map(({ fault }) => fault.kind)).size).toBeGreaterThanOrEqual(12);
});

// A puzzle's folder keeps only its seed. If this changes, folders that students already have stop verifying.
test("a seed gives the same puzzle in every release", () => {
  const stated = SEEDS.map(makePuzzle).map(({ fault, checks }) => [
    fault.kind,
    checks.map(({ ask, expect }) => [ask, expect]),
  ]);
  expect(createHash("sha256").update(JSON.stringify(stated)).digest("hex")).toMatchInlineSnapshot(
    `"f2437324ab587405fb20524970cfaf488331ff01b3b5572588b67958377badfc"`,
  );
  expect(makePuzzle("a12345").files).toEqual(makePuzzle("a12345").files);
});

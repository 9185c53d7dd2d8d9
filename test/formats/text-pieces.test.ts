import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { atOnce } from "../../src/dns/steps";
import { Problems } from "../../src/formats/problems";
import { decodePieces, decodeText, garbledLine } from "../../src/formats/text-file";
import { nodeFiles } from "../../src/node/files";
import { readText } from "../../src/runtime/files";
import { SEEDED } from "../support/arbitraries";
import { scratch } from "../support/files";

const fragment = fc.constantFrom(
  "www A",
  " ",
  "\n",
  "\r\n",
  "\r",
  "\xc3\xa7",
  "\xe7",
  "\xef\xbb\xbf",
  "\xcf\xf0\xe8\xe2",
  "\xe4\xb8\x8a",
);

test("a file reads the same wherever it is cut into pieces", () => {
  fc.assert(
    fc.property(
      fc.array(fragment, { maxLength: 30 }),
      fc.integer({ min: 2, max: 9 }),
      fc.boolean(),
      (parts, size, wide) => {
        const bytes = wide ? Buffer.from(`\ufeff上${parts.join("")}`, "utf16le").toString("latin1") : parts.join("");
        const pieces = bytes.match(new RegExp(`.{1,${size}}`, "gs")) ?? [];
        expect(atOnce(decodePieces(pieces))).toEqual({ text: decodeText(bytes), garbledAt: garbledLine(bytes) });
      },
    ),
    { ...SEEDED, numRuns: 2000 },
  );
});

test("a file of several pieces comes whole from the disk", () => {
  const text = "# ações\n".repeat(200_000);
  const path = join(scratch({ big: text.replaceAll("\n", "\r\n") }), "big");
  expect([...nodeFiles.readPieces(path)].length).toBeGreaterThan(2);
  expect(readText(nodeFiles, path, new Problems()).text === text).toBe(true);
});

import { expect, test } from "vitest";
import { z } from "zod";
import { Problems } from "../../src/formats/problems";
import { readYaml } from "../../src/formats/yaml-file";

const schema = z.strictObject({
  version: z.literal(1),
  steps: z.array(z.strictObject({ name: z.string(), port: z.int().optional() })),
});
const CLEAN = "version: 1\nsteps:\n  - name: '7'\n    port: 53\n";

function read(text: string) {
  const problems = new Problems();
  return (
    readYaml(text, "file", schema, problems)?.value ?? problems.list.map(({ line, message }) => `${line}: ${message}`)
  );
}

test.each([
  ["tabs for two spaces", CLEAN.replaceAll("  ", "\t")],
  ["a tab for four spaces", CLEAN.replace("    ", "\t")],
  ["no-break spaces", CLEAN.replaceAll(" ", "\u00a0")],
  ["quoted numbers", CLEAN.replace("1", '"1"').replace("53", '"53"')],
  ["a name that looks like a number", CLEAN.replace("'7'", "7")],
  ["keys in capitals", CLEAN.toUpperCase()],
])("a file with %s reads like the clean one", (_, text) => {
  expect(read(text)).toEqual({ version: 1, steps: [{ name: "7", port: 53 }] });
});

test("an empty value is an error, and never the word null", () => {
  expect(read(CLEAN.replace("'7'", ""))).toEqual(["3: steps.0.name is missing or empty; add it"]);
});

// The layering, said once: this reads the table in docs/architecture.md, and holds every import to it.

import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "./support/files";

const table = /^## Layers$.*?^(\|.*?)\n\n/ms.exec(readFileSync(join(ROOT, "docs/architecture.md"), "utf8"))[1];
const rowOf = new Map(
  table.split("\n").flatMap((row, i) => [...row.split("|")[1].matchAll(/`([\w.]+)\/?`/g)].map(([, name]) => [name, i])),
);
const sources = readdirSync(join(ROOT, "src"), { recursive: true })
  .map(String)
  .filter((path) => /\.tsx?$/.test(path));
const layerOf = (path: string) => (path.includes("/") ? path.split("/")[0] : path.replace(/(\.ts)?$/, ".ts"));

test("every part of the source has its row", () => {
  expect([...new Set(sources.map(layerOf))].filter((layer) => !rowOf.has(layer))).toEqual([]);
});

test("an import stays in its folder, or points down the table", () => {
  const wrong = sources.flatMap((path) =>
    [...readFileSync(join(ROOT, "src", path), "utf8").matchAll(/(?:from |import\()"(\.[^"]*|blessed)"/g)].flatMap(
      ([, target]) => {
        const [from, to] = [layerOf(path), target === "blessed" ? "blessed" : layerOf(join(dirname(path), target))];
        const isAllowed = to === "blessed" ? from === "ui" : from === to || rowOf.get(to) > rowOf.get(from);
        return isAllowed ? [] : [`${path} imports ${target}`];
      },
    ),
  );
  expect(wrong).toEqual([]);
});

// The manual, held to the product.

import { mkdirSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { LIMITS } from "../../src/dns/limits";
import { BIN, workspace } from "../support/command";
import { ROOT } from "../support/files";

const PAGES = [
  "README.md",
  ...readdirSync(join(ROOT, "docs")).flatMap((file) => (file.endsWith(".md") ? `docs/${file}` : [])),
];
const read = (page: string) => readFileSync(join(ROOT, page), "utf8");

test.each(PAGES.filter((page) => read(page).includes("```console")))(
  "the commands in %s print what it says",
  async (page) => {
    const space = workspace();
    // A block under a line that is just a file's name is that file.
    for (const [, name, text] of read(page).matchAll(/^`([\w.-]+)`\n\n```\w*\n(.*?)```/gms))
      space.write({ [name]: text });
    mkdirSync(join(space.folder, "bin"));
    symlinkSync(BIN, join(space.folder, "bin/dnslab"));
    const env = {
      ...space.env,
      PATH: [join(space.folder, "bin"), dirname(process.execPath), process.env.PATH].join(delimiter),
    };
    onTestFinished(async () => void (await space.run("down")));

    for (const [, block] of read(page).matchAll(/```console\n(.*?)```/gs)) {
      for (const [command, ...lines] of block
        .split(/^\$ /m)
        .slice(1)
        .map((step) => step.trim().split("\n"))) {
        const { code, stdout, stderr } = await space.exec("sh", ["-c", command], { env });
        expect(code, `${command}\n${stderr}`).toBe(Number(/# exits with (\d+)/.exec(command)?.[1] ?? 0));
        for (const line of lines) {
          const pattern = line.replace(/[.*+?()[\]]/g, "\\$&").replaceAll(" \\.\\.\\. ", " .*");
          expect(stdout, command).toMatch(new RegExp(pattern));
        }
      }
    }
  },
);

// `npm run lint` checks each page's form, links and anchors.
test("the README lists every page", () => {
  expect(PAGES.filter((page) => page !== "README.md" && !read("README.md").includes(`](${page})`))).toEqual([]);
});

test("every limit is in the table of limits", () => {
  expect(Object.keys(LIMITS).filter((name) => !read("docs/limits.md").includes(`\`${name}\``))).toEqual([]);
});

import { join } from "node:path";
import { expect, test } from "vitest";
import { workspace } from "../support/command";
import { ROOT } from "../support/files";

test("making keys survives garbage collections", async () => {
  const source = `
    const { generateKey } = require(${JSON.stringify(join(ROOT, "dist/node/crypto.js"))});
    for (let i = 0; i < 3000; i++) generateKey({ kind: "p256" });`;
  // A small heap is collected often.
  const ended = await workspace().exec(process.execPath, ["--max-semi-space-size=1", "-e", source], {
    timeout: 100_000,
  });
  expect(ended).toMatchObject({ code: 0, stderr: "" });
});

import { readdirSync } from "node:fs";
import { basename, join } from "node:path";
import { describe, expect, test } from "vitest";
import { workspace } from "../support/command";
import { corpus, noCorpus } from "../support/outside";

describe.skipIf(noCorpus("other groups' files"))("check on real students' files", () => {
  async function check(group: string) {
    const folder = corpus("course", group);
    const paths = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
    const { files, findings } = await workspace().json([
      "check",
      ...paths.map((entry) => join(entry.parentPath, entry.name)),
    ]);
    expect(files.filter(({ kind }) => kind === "unknown")).toEqual([]);
    return findings
      .filter(({ severity }) => severity === "error")
      .map(({ path, line, code }) => `${basename(path)}:${line} ${code}`);
  }

  test("the second group's one error is an alias at a delegation", async () => {
    expect(await check("second")).toEqual(["ium.db:22 cname-and-other-data"]);
  });

  test("the third group's one error is a root zone that its config loads as another zone", async () => {
    expect(await check("third")).toEqual(["_db.txt:3 origin-mismatch"]);
  });

  test("the reference lab's slips are all found", async () => {
    const { findings } = await workspace().json(["check", corpus("course/reference/topology.yaml")]);
    const about = (code: string) =>
      findings.filter((each) => each.code === code).map(({ path, message }) => `${basename(path)} ${message}`);
    expect(about("expire-below-refresh")).not.toEqual([]);
    expect(about("hidden-data")).toContainEqual(expect.stringContaining("the CNAME record of"));
    expect(about("dangling-alias")).toContainEqual(expect.stringContaining("spia"));
    expect(about("unknown-primary")).toContainEqual(expect.stringMatching(/^dcba-otpx\.db /));
    expect(about("missing-delegation")).toEqual([expect.stringContaining("does not delegate reverse.")]);
  });
});

import { expect, test } from "vitest";
import { checkFolder } from "../../src/exchange/check-folder";
import { CLUTTER, memoryFiles, project, under } from "../support/imported";

function check(files: Record<string, string>) {
  const result = checkFolder(memoryFiles(under("src", files)), "src");
  return { ...result, found: result.findings.map(({ path, line, code }) => `${path}:${line} ${code}`) };
}

test("what is not DNS is counted, and a sound project has no findings", () => {
  expect(check({ ...project(), ...CLUTTER })).toMatchObject({ found: [], servers: 4, skipped: 5, leftOut: [] });
});

test("findings between files point at the folder's own files", () => {
  const files = project();
  const { findings, found } = check({
    ...files,
    "conf/sp.conf": "\ntld DB tld.db\n",
    "db/root.db": files["db/root.db"].replace("ns1.tld A", "x A"),
  });
  expect(found.sort()).toEqual(["src/conf/ss.conf:1 transfer-denied", "src/db/root.db:10 missing-glue"]);
  expect(JSON.stringify(findings)).not.toMatch(/configs\/|zones\//);
});

test("zone files with no configs are checked one by one", () => {
  const { "db/tld.db": tld, "db/shop.db": shop } = project();
  expect(check({ tld, "deep/shop": `${shop}\nx A 1 TTL`, list: "ads.test\n" })).toMatchObject({
    found: ["src/deep/shop:11 syntax"],
    servers: 0,
    files: { length: 3 },
  });
});

test("a folder with no DNS file is an error", () => {
  expect(check(CLUTTER).found).toEqual(["src:0 unknown-kind"]);
});

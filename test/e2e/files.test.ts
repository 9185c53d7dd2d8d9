import { join } from "node:path";
import { expect, test } from "vitest";
import { COMMANDS } from "../../src/cli/commands";
import { workspace } from "../support/command";
import { ROOT } from "../support/files";
import { courseZone } from "../support/zones";

test("check reads several files of any kind, and lists every problem", async () => {
  const space = workspace({
    "a.txt": courseZone("a.", "@ NS ns TTL\nw CNMAE x TTL\nx A 10.0.0.1"),
    "b.txt": "a. DB a.txt\nroot ST c.txt",
    "c.txt": "10.0.0.1",
    "d.txt": "Dear teacher,",
  });
  expect(await space.json("check a.txt b.txt c.txt d.txt e.txt")).toEqual({
    files: [
      { path: "a.txt", kind: "database", records: 3 },
      { path: "b.txt", kind: "config", records: 2 },
      { path: "c.txt", kind: "root-list", records: 1 },
      { path: "d.txt", kind: "unknown", records: 0 },
      { path: "e.txt", kind: "unknown", records: 0 },
    ],
    findings: [
      {
        severity: "error",
        code: "unknown-type",
        path: "a.txt",
        line: 10,
        message: "unknown type CNMAE; did you mean CNAME?",
      },
      { severity: "warning", code: "no-ttl", path: "a.txt", line: 11, message: expect.any(String) },
      { severity: "error", code: "unknown-kind", path: "d.txt", line: 0, message: expect.any(String) },
      {
        severity: "error",
        code: "unreadable",
        path: "e.txt",
        line: 0,
        message: expect.stringContaining("no such file"),
      },
    ],
  });
  expect(await space.run("check a.txt")).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^a\.txt:10: error: unknown type CNMAE/),
  });
  expect((await space.run("check c.txt")).code).toBe(0);
});

test("convert goes both ways, and says what a master file cannot hold", async () => {
  const space = workspace();
  const master = await space.run(["convert", join(ROOT, "zones/course/xpto.db"), "--to", "master"]);
  expect([master.stdout, master.stderr]).toEqual([
    expect.stringContaining("xpto.\t86400\tIN\tNS\txss.xpto.\t; priority 1\n"),
    expect.stringContaining("kept as comments"),
  ]);
  space.write({ zone: master.stdout });
  expect((await space.run("convert zone --to course")).stdout).toContain("xpto. SOAADMIN dns\\.admin.xpto. 86400\n");
});

test.each(Object.values(COMMANDS).flatMap((entries) => entries.map(({ name }) => name)))(
  "%s --help has examples",
  async (name) => {
    expect(await workspace().run([name, "--help"])).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(new RegExp(`Examples:\n.*dnslab ${name}\\b`, "s")),
    });
  },
);

test("a database that leaves its name to a config is checked on its own with a warning, not an error", async () => {
  const space = workspace({ "a.db": "@ SOASERIAL 1 60\n@ NS ns 60\nns A 10.0.0.1 60\ncam. NS ns.cam. 60\n" });
  const { files, findings } = await space.json("check a.db");
  expect(files).toEqual([{ path: "a.db", kind: "database", records: 4 }]);
  expect(findings.map(({ severity, code }) => `${severity} ${code}`)).toEqual([
    "warning no-origin",
    "warning missing-soa-line",
  ]);
});

test.each([
  [["init", "--zones", "a.test, b.test,"], "/topology.yaml"],
  [["puzzle"], ""],
])("the command that %j suggests takes an odd folder's name as one word", async (args, file) => {
  const [space, folder] = [workspace(), "it's $(touch x); a lab"];
  const [, word] = /dnslab up (.*)/.exec((await space.run([...args, folder])).stdout);
  expect((await space.exec("sh", ["-c", `printf '[%s]' ${word}`])).stdout).toBe(`[${folder}${file}]`);
});

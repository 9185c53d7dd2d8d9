import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { workspace } from "../support/command";
import { twoDomains, withCommand } from "../support/generated";

const inFolder = (folder: string, files: Record<string, string>) =>
  Object.fromEntries(Object.entries(files).map(([path, text]) => [join(folder, path), text]));

const SPEC = `version: 1
checks:
  - { name: Clean, findings: none }
  - { name: Answers, points: 2, ask: www.a.test, expect: { values: [10.1.2.80], hops: [primary:., primary:test., primary:a.test.] } }
  - { name: Copied, transfers: { zone: a.test } }
  - { name: Survives, points: 0.5, do: stop primary:a.test., ask: www.a.test, expect: { status: NOERROR } }
`;
const reasons = ({ checks }) => checks.map(({ reason }) => reason);

test("the shipped lab gets full marks in the shipped spec", async () => {
  const [{ points, of }] = (await workspace().json("grade course course")).submissions;
  expect([points, of]).toEqual([19, 19]);
});

test("each lost point has its reason, and a broken submission does not stop the rest", async () => {
  const space = workspace({
    "spec.yaml": SPEC,
    "garbage/topology.yaml": "servers: [",
    ...inFolder("denied", twoDomains(["configs/sp-a-test.conf", "SS 10.1.2.2", "SS 10.1.2.3"])),
    ...inFolder("typo", twoDomains(["zones/b.test.db", "SOASERIAL", "SOASERRIAL"])),
    ...inFolder("good", twoDomains()),
    "borrower/topology.yaml": twoDomains()["topology.yaml"].replaceAll("configs/", "../good/configs/"),
  });
  const { submissions } = await space.json("grade spec.yaml garbage missing denied typo borrower good");
  expect(submissions.map(({ points }) => points)).toEqual([0, 0, 2, 3.5, 0, 4.5]);
  expect(reasons(submissions[0])[0]).toMatch(/garbage\/topology\.yaml:1: error/);
  expect(reasons(submissions[2])).toEqual([
    expect.stringContaining("would deny this transfer"),
    null,
    "SS1-A-TEST has no current copy of a.test.",
    "www.a.test. A: for the status, expected NOERROR but got SERVFAIL",
  ]);
  expect(reasons(submissions[3])[0]).toContain("did you mean SOASERIAL?");
});

test("submitted text stays text in a spreadsheet", async () => {
  const name = '=HYPERLINK("x"),\n1';
  const space = workspace({ "spec.yaml": SPEC, ...inFolder(name, twoDomains()) });
  expect((await space.run(["grade", "spec.yaml", name, "--csv"])).stdout).toBe(
    `"submission","points","of","Clean","Answers","Copied","Survives","reasons"\n"'=HYPERLINK(""x""),\\0101",4.5,4.5,1,2,1,0.5,""\n`,
  );
});

test("a submission's program runs only when that is allowed, and within the time limit", async () => {
  const space = workspace({
    "spec.yaml": "version: 1\nchecks: [{ name: Answers, ask: www.a.test, expect: { values: [10.7.7.7] } }]",
    ...inFolder("own", withCommand()),
    ...inFolder("stuck", withCommand("sleep 600")),
  });
  const first = async (args: string) => reasons((await space.json(`grade spec.yaml ${args}`)).submissions[0])[0];
  expect(await first("own")).toContain("--allow-commands");
  expect(existsSync(join(space.folder, "own/student.pid"))).toBe(false);
  expect(await first("own --allow-commands")).toBe(null);
  expect(await first("stuck --allow-commands -t 1")).toBe("the time limit of 1 s was reached");
});

test("a mistake in the spec is the teacher's, and marks nobody", async () => {
  const space = workspace({ "spec.yaml": SPEC.replace("stop primary", "halt primary") });
  expect(await space.run("grade spec.yaml course")).toMatchObject({
    code: 1,
    stdout: "",
    stderr: expect.stringMatching(/spec\.yaml:6: error: "halt .* is not a lab command/),
  });
});

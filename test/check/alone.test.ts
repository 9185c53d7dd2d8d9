import { expect, test } from "vitest";
import { checkFile } from "../../src/check/file";
import { Problems } from "../../src/formats/problems";
import { MemoryFiles } from "../../src/runtime/memory/files";
import { labFiles, simulate } from "../support/simulate";
import { courseZone } from "../support/zones";

const HEAD = "$ORIGIN z.test.\n$TTL 60\n@ SOA ns h 1 600 60 9999 60\n@ NS ns\nns A 10.0.0.1\nalias CNAME ns\n";

function findings(text: string, path = "zone") {
  const problems = new Problems();
  const files = new MemoryFiles(Object.entries({ "lab/zone": text, "lab/conf": "z.test. DB zone\n" }));
  checkFile(files, `lab/${path}`, problems);
  return problems.list.map(({ line, severity, code }) => `${line} ${severity} ${code}`);
}

test.each([
  ["@ NS ns2", "error target-without-address"],
  ["@ NS alias", "error target-is-alias"],
  ["@ MX 10 alias", "warning target-is-alias"],
  ["@ MX 10 x.moved\nmoved DNAME other.test.", "warning target-is-alias"],
  ["@ MX 10 10.0.0.1.", "warning target-is-address"],
  ["_sip._tcp SRV 0 0 1 nowhere", "warning target-without-address"],
  ["sub NS ns.sub", "warning missing-glue"],
  ["sub NS ns.other\nother NS ns", "warning missing-glue"],
  ["my_pc A 10.0.0.2", "warning bad-host-name"],
  ["a._spf AAAA ::1\na._spf A 10.0.0.2", "warning bad-host-name"],
  [["a", "b"].map((cut) => `${cut} DS 1 5 200 AB\n${cut} NS ns`).join("\n"), "warning weak-algorithm"],
  ["a.*.b TXT x", "warning inner-wildcard"],
  ["* NS ns", "error wildcard-delegation"],
  ['@ SPF "v=spf1 -all"', "warning spf-without-txt"],
  ["ns RRSIG A 13 3 60 20200101000000 20190101000000 1 @ AAAA", "warning expired-signature"],
])("%j in a zone on its own, or behind its config: %s", (lines, finding) => {
  expect(findings(`${HEAD}${lines}\n`)).toEqual([`7 ${finding}`]);
  expect(findings(`${HEAD}${lines}\n`, "conf")).toEqual([`7 ${finding}`]);
});

test("names outside the zone, a null MX and service labels are no findings", () => {
  expect(findings(`${HEAD}@ NS ns.other.test.\n@ MX 0 .\n_dmarc TXT x\n* A 10.0.0.2\n_a._tcp SRV 0 0 1 ns\n`)).toEqual(
    [],
  );
});

test("a master file that lacks its SOA is not taken for root hints", () => {
  expect(findings(HEAD.replace(/@ SOA.*\n/, ""))).toEqual(["0 error no-soa"]);
});

test("a course database gets the same findings as warnings", () => {
  expect(findings(courseZone("z.test.", "@ NS ns2 TTL"))).toEqual([
    expect.stringMatching(/warning target-without-address/),
  ]);
});

test("what only check finds keeps no lab from starting", async () => {
  const zone = `${HEAD}@ NS ns2\n* NS ns\nx MD ns\nmy_pc A 10.0.0.2\n`;
  const lab = await simulate(labFiles({ SP: ["10.0.0.1", "z.test. DB zone"] }, { zone }));
  expect((await lab.ask("SP my_pc.z.test A")).values).toEqual(["my_pc.z.test. A 10.0.0.2 60"]);
});

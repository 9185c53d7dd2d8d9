import { expect, test } from "vitest";
import { checkLab } from "../../../src/check/lab";
import { Problems } from "../../../src/formats/problems";
import { generateLab } from "../../../src/lab/topology/generate";
import { nodeFiles } from "../../../src/node/files";
import { loadTopology } from "../../../src/node/shipped";
import { simulate } from "../../support/simulate";

test.each([
  ["a.test,shop.a.test", 2],
  ["deep.down.in.test", 0],
  ["A.Test., a.test,b.example", 1],
  ["a.test,www.a.test,mail.a.test", 1],
  ["a-b.test,a.b.test", 1],
  ["test,test.test", 1],
  ["tld", 9],
])("the lab for %s with %i secondaries has no findings, and resolves both ways", async (domains, secondaries) => {
  const { files, zones } = generateLab("lab", domains.split(","), secondaries);
  const lab = await simulate(Object.fromEntries(files));
  const problems = new Problems();
  checkLab(nodeFiles, loadTopology(lab.folder), problems);
  expect(problems.list).toEqual([]);
  for (const { origin, servers } of zones.filter(({ hasHosts }) => hasHosts)) {
    expect(servers).toHaveLength(1 + secondaries);
    expect((await lab.ask(`${origin} NS`)).values).toHaveLength(1 + secondaries);
    expect((await lab.ask(`${servers.at(-1).name} ${origin} SOASERIAL`)).header).toMatch(/^A,0,1,/);
    expect((await lab.ask("", { reverse: servers[0].address })).values[0]).toContain(` PTR ns1.${origin}`);
  }
});

test.each(["a b.test", "../x", "a..test", "ns1.test", "x.arpa", "all"])("%j is refused as a zone", (zone) => {
  expect(() => generateLab("lab", [zone], 1)).toThrow(/; (use|choose)|label/);
});

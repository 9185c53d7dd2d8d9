import { expect, test } from "vitest";
import { formatRecord } from "../../src/dns/record";
import { formatProblem } from "../../src/formats/problems";
import { runCommand } from "../../src/lab/commands";
import { labFiles as copyLab } from "../../src/lab/topology/copy";
import { readUpdates } from "../../src/lab/update-client";
import { nodeFiles } from "../../src/node/files";
import { loadTopology } from "../../src/node/shipped";
import { simulate } from "../support/simulate";

test("a script is read as nsupdate reads it", () => {
  const script = `; a comment\r\nserver 127.0.0.1 53\r\nkey hmac-sha256:k c2VjcmV0\nttl 1m\nPREREQ yxrrset a.ex IN A 192.0.2.1\nnxdomain b.ex
    update add a.ex. IN TXT "x;y" ; why\nupdate delete a.ex 300 IN MX\ndel a.ex A 192.0.2.1\ndelete c.ex\n\nzone ex\nadd d.ex 5 A 192.0.2.2\nsend\nquit\nnonsense`;
  const [first, second] = readUpdates(script, "script").map(({ update }) => update);
  expect(
    [...first.prerequisites, ...first.changes].map((record) => formatRecord(record).replace(" \\# 0", "")),
  ).toEqual([
    "a.ex. 0 IN A 192.0.2.1",
    "b.ex. 0 NONE ANY",
    'a.ex. 60 IN TXT "x;y"',
    "a.ex. 0 ANY MX",
    "a.ex. 0 NONE A 192.0.2.1",
    "c.ex. 0 ANY ANY",
  ]);
  expect(first.zone).toBeUndefined();
  expect(second).toMatchObject({
    server: "127.0.0.1",
    port: 53,
    key: { hash: "sha256", secret: "secret" },
    changes: [{ ttl: 5 }],
  });
});

test.each([
  ["add a.ex A 192.0.2.1\nsend", "script:1: error: the record has no TTL"],
  ["zone ex\nadd a.ex 60 A 192.0.2.1\n", "script:2: error: this update is never sent"],
  ["updat add a.ex", "did you mean update?"],
  ["add a.ex IN 60 A 192.0.2.1", "the TTL comes right after the name"],
  ["add a.ex 60 MX mail.ex", "a field is missing"],
  ["prereq nxrrset a.ex A 192.0.2.1", "one word too many"],
  ["key k not*base64", "not base64"],
  ["gsstsig", "dnslab does not"],
])("%j sends nothing", (script, message) => {
  let problems = [];
  try {
    readUpdates(script, "script");
  } catch (error) {
    problems = error.problems.map(formatProblem);
  }
  expect(problems).toEqual([expect.stringContaining(message)]);
});

test("at a prompt, an update finds its zone and primary, and reads keys only from the lab", async () => {
  const lab = await simulate(Object.fromEntries(copyLab(nodeFiles, loadTopology("updates"), "own")));
  const run = (line: string) => runCommand(lab.api, line);
  expect(
    await run('update -k update.key add a.office.test 60 TXT "x; y";; add b.office.test 60 CNAME elsewhere.'),
  ).toBe("NS1 accepted the update of office.test.");
  expect((await lab.ask("a.office.test TXT")).values).toEqual(['a.office.test. TXT "x; y" 60']);
  expect(await run("update -k update.key -v delete b.office.test")).toContain("accepted");
  expect(await run("update delete a.office.test")).toBe("update failed: REFUSED (the update is not signed)");
  expect(await run("update @NS2 delete a.office.test")).toContain("NOTAUTH");
  expect(await run("update -k update.key delete b.office.test")).toContain("it changed nothing");
  expect(await run('update -k update.key "delete a.office.test; add a.office.test 60 TXT \\"x; z\\""')).toContain(
    "accepted",
  );
  expect((await lab.ask("NS1 a.office.test TXT")).values).toEqual(['a.office.test. TXT "x; z" 60']);
  expect(await run("update -k update.key delete laptop")).toContain("laptop. belongs to the root zone");
  expect(await run("update -k update.key @NS2 delete a.office.test")).toContain("NS2 is a secondary");
  expect(await run("update key update c2VjcmV0; delete a.office.test")).toContain("was used as hmac-md5");
  await expect(run("update -k /etc/passwd delete a.office.test")).rejects.toThrow("the lab has no key file");
  await expect(run("update")).rejects.toThrow("write it like");
});

test("query transfers a whole zone, or its changes, and says so where the transfer breaks off", async () => {
  const files = Object.fromEntries(copyLab(nodeFiles, loadTopology("updates"), "own"));
  files["zones/updates/office.zone"] += "$GENERATE 1-2000 h$ A 192.0.2.1\n";
  const lab = await simulate(files);
  await runCommand(lab.api, "update -k update.key delete h1.office.test");
  const count = async (type: string) => (await lab.ask(`NS1 office.test ${type}`)).values.length;
  expect([await count("AXFR"), await count("IXFR=0"), await count("IXFR=1"), await count("ixfr=2")]).toEqual([
    2006, 2006, 5, 1,
  ]);
  expect((await lab.ask("NS1 other.test AXFR")).reply.rcode).toBe(9);
  await expect(lab.ask("NS1 office.test IXFR")).rejects.toThrow("IXFR=");
  await lab.api.addFault("NS1", "break-transfer 1500");
  expect(await lab.api.ask({ words: ["NS1", "office.test", "AXFR"] })).toMatchObject({
    reply: undefined,
    failure: expect.stringContaining("the transfer broke off"),
  });
});

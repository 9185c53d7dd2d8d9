// Updates, their journal, TSIG and IXFR, in a simulated lab. `test/interop/operations.test.ts` has them among real servers.

import { appendFileSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { checkFile } from "../../src/check/file";
import { Rcode } from "../../src/dns/message";
import { exportKathara } from "../../src/exchange/export/kathara";
import { Problems } from "../../src/formats/problems";
import { nodeFiles } from "../../src/node/files";
import { labFiles, simulate } from "../support/simulate";
import { keyFile, sendUpdate } from "../support/updates";

const zone = (serial: number, more = "") =>
  `$TTL 300\n@ SOA ns admin ${serial} 100 10 1000 60\n@ NS ns\nns A 10.0.0.1\nwww A 10.0.0.80\n${more}`;

async function start({ primary = "", secondary = "a. TK transfer.key" } = {}) {
  const lab = await simulate(
    labFiles(
      {
        P: ["10.0.0.1", `a. DB a.zone\na. SS 10.0.0.2\na. TK transfer.key\na. UP update.key\n${primary}`],
        S: ["10.0.0.2", `a. SP 10.0.0.1\n${secondary}`],
      },
      {
        "a.zone": zone(1),
        "transfer.key": keyFile("transfer"),
        "update.key": keyFile("update"),
        "other.key": keyFile("transfer", "x"),
      },
      "protocol: dns",
    ),
  );
  const update = async (lines: string, key = keyFile("update"), server = "P") => {
    const response = await lab.time.run(sendUpdate(lab.lab, server, "a.", lines, key));
    await lab.time.advance(100);
    return response?.rcode;
  };
  const values = async (words: string) => (await lab.ask(words)).values.map((value) => value.split(" ")[2]);
  const serials = async () => (await lab.api.status()).map(({ zones }) => zones[0]?.serial);
  return {
    ...lab,
    update,
    values,
    serials,
    journal: join(lab.folder, "a.zone.journal"),
    copy: join(lab.folder, "a.zone.state"),
  };
}

describe("an update", () => {
  test("is served, raises the serial, reaches the secondary by IXFR, and leaves the file alone", async () => {
    const lab = await start();
    expect(await lab.update("delete www.a. A\nadd new.a. A 10.0.0.9")).toBe(Rcode.NOERROR);
    expect([await lab.values("S new.a A"), await lab.values("S www.a A"), await lab.serials()]).toEqual([
      ["10.0.0.9"],
      [],
      [2, 2],
    ]);
    expect((await lab.api.events()).some(({ line }) => line?.startsWith("IXFR"))).toBe(true);
    expect(readFileSync(join(lab.folder, "a.zone"), "utf8")).toBe(zone(1));
  });

  test.each([
    ["yxdomain gone.a.", Rcode.NXDOMAIN],
    ["nxdomain www.a.", Rcode.YXDOMAIN],
    ["yxrrset www.a. MX", Rcode.NXRRSET],
    ["yxrrset www.a. A 10.0.0.81", Rcode.NXRRSET],
    ["nxrrset www.a. A", Rcode.YXRRSET],
    ["add x.b. A 10.0.0.1", Rcode.NOTZONE],
  ])("changes nothing after %s", async (line, rcode) => {
    const lab = await start();
    expect(await lab.update(`add new.a. A 10.0.0.9\n${line}`)).toBe(rcode);
    expect([await lab.values("P new.a A"), await lab.serials()]).toEqual([[], [1, 1]]);
  });

  test("needs the zone's own update key, and the primary", async () => {
    const lab = await start();
    for (const [key, server] of [[null], [keyFile("transfer")], [keyFile("update", "x")], [keyFile("transfer"), "S"]])
      expect(await lab.update("add new.a. A 10.0.0.9", key, server)).not.toBe(Rcode.NOERROR);
    expect(await lab.serials()).toEqual([1, 1]);
  });

  test("is signed where the zone is", async () => {
    const lab = await start({ primary: "a. KY auto" });
    await lab.update("add new.a. A 10.0.0.9");
    const { values } = await lab.ask("S new.a A", { dnssec: true });
    expect(values.map((value) => value.split(" ")[1])).toEqual(["A", "RRSIG"]);
  });
});

describe("the journal", () => {
  test("survives a restart and a tear at any byte, and takes more afterwards", async () => {
    const lab = await start();
    await lab.update("add one.a. A 10.0.0.11");
    const kept = readFileSync(lab.journal, "utf8");
    await lab.update("add two.a. A 10.0.0.12");
    const whole = readFileSync(lab.journal, "utf8");
    for (let end = kept.length + 1; end < whole.length - 1; end += 17) {
      await lab.api.stop("P");
      // The copy is written second, so a crash leaves it with none of the entry.
      writeFileSync(lab.journal, whole.slice(0, end));
      writeFileSync(lab.copy, kept);
      expect((await lab.api.start("P")).map(({ code }) => code)).toEqual(["torn-journal"]);
      expect(await lab.update("add three.a. A 10.0.0.13")).toBe(Rcode.NOERROR);
      expect(await lab.api.restart("P")).toEqual([]);
      expect([await lab.values("P one.a A"), await lab.values("P two.a A"), await lab.values("P three.a A")]).toEqual([
        ["10.0.0.11"],
        [],
        ["10.0.0.13"],
      ]);
    }
  });

  test("of version 1 opens", async () => {
    const lab = await start();
    await lab.api.stop("P");
    writeFileSync(lab.journal, '{"format":"dnslab journal","version":1,"zone":"a."}\n');
    appendFileSync(
      lab.journal,
      'B9561DF5 {"number":1,"serial":2,"file":"0","deleted":["www.a. 300 IN A 10.0.0.80"],"added":["v1.a. 300 IN A 10.0.0.7"]}\n',
    );
    await lab.api.start("P");
    expect([await lab.values("P v1.a A"), await lab.values("P www.a A")]).toEqual([["10.0.0.7"], []]);
  });

  test("reads the same after an editor has saved it", async () => {
    const lab = await start();
    await lab.update("add one.a. A 10.0.0.11");
    writeFileSync(lab.journal, `\ufeff${readFileSync(lab.journal, "utf8").replaceAll("\n", "  \r\n")}`);
    expect([await lab.api.restart("P"), await lab.values("P one.a A")]).toEqual([[], ["10.0.0.11"]]);
  });

  test.each([
    ["one.a", "eno.a", 2],
    ["two.a", "owt.a", 3],
    [/one\.a.*/, "", 2],
  ])("with %s damaged, and no copy, stops the server at that line", async (from, to, line) => {
    const lab = await start();
    for (const name of ["one", "two"]) await lab.update(`add ${name}.a. A 10.0.0.11`);
    await lab.api.stop("P");
    writeFileSync(lab.journal, readFileSync(lab.journal, "utf8").replace(from, to));
    rmSync(lab.copy);
    await expect(lab.api.start("P")).rejects.toMatchObject({ problems: [{ code: "bad-journal", line }] });
  });

  test("and an edited file are both served; where they cannot be, the edit wins", async () => {
    const lab = await start();
    await lab.update("add new.a. A 10.0.0.9");
    lab.write({ "a.zone": zone(1, "edit A 10.0.0.5") });
    expect((await lab.api.reload("P")).map(({ code }) => code)).toEqual(["edited-under-journal"]);
    await lab.time.advance(100);
    expect([await lab.values("S new.a A"), await lab.values("S edit.a A")]).toEqual([["10.0.0.9"], ["10.0.0.5"]]);
    lab.write({ "a.zone": zone(9, "new CNAME www") });
    expect((await lab.api.reload("P")).map(({ code }) => code)).toEqual([]);
    await lab.time.advance(100);
    expect([await lab.values("S new.a A"), await lab.serials()]).toEqual([
      ["www.a.", "10.0.0.80"],
      [9, 9],
    ]);
  });

  test("is written again where it is removed under a running server", async () => {
    const lab = await start();
    await lab.update("add one.a. A 10.0.0.11");
    rmSync(lab.journal);
    await lab.update("add two.a. A 10.0.0.12");
    rmSync(lab.journal);
    expect(await lab.api.restart("P")).toEqual([]);
    expect([await lab.values("P one.a A"), await lab.values("P two.a A")]).toEqual([["10.0.0.11"], ["10.0.0.12"]]);
  });

  test("is written again where it is removed while its server is stopped", async () => {
    const lab = await start();
    await lab.update("add one.a. A 10.0.0.11");
    await lab.api.stop("P");
    rmSync(lab.journal);
    expect(await lab.api.start("P")).toMatchObject([{ code: "journal-restored" }]);
    await lab.update("add two.a. A 10.0.0.12");
    expect([await lab.values("S one.a A"), await lab.values("S two.a A")]).toEqual([["10.0.0.11"], ["10.0.0.12"]]);
  });

  test("is written again where its header is damaged", async () => {
    const lab = await start();
    await lab.update("add one.a. A 10.0.0.11");
    await lab.api.stop("P");
    writeFileSync(lab.journal, readFileSync(lab.journal, "utf8").replace('"zone"', '"zeno"'));
    expect(await lab.api.start("P")).toMatchObject([{ severity: "warning", code: "bad-journal" }]);
    expect(await lab.values("P one.a A")).toEqual(["10.0.0.11"]);
  });

  test("is part of the zone that is checked", async () => {
    const lab = await start();
    await lab.update("add a. MX 10 nowhere.a.");
    for (const file of [lab.lab.topology.path, lab.lab.topology.servers[0].program.config]) {
      const problems = new Problems();
      checkFile(nodeFiles, file, problems);
      expect(problems.list).toContainEqual(expect.objectContaining({ message: expect.stringContaining("nowhere.a.") }));
    }
  });

  test("is part of the zone that is exported to Kathará", async () => {
    const lab = await start();
    await lab.update("delete www.a. A\nadd new.a. A 10.0.0.9");
    const zone = exportKathara(nodeFiles, lab.lab.topology).files.get("p/etc/bind/db.a");
    expect([/SOA\t\S+ \S+ 2 /.test(zone), zone.includes("new.a."), zone.includes("www.a.")]).toEqual([
      true,
      true,
      false,
    ]);
  });
});

test.each(["", "a. TK other.key"])("a secondary with %j gets no zone, and the log says why", async (secondary) => {
  const lab = await start({ secondary });
  expect(await lab.serials()).toEqual([1, null]);
  expect((await lab.log("S", "EZ")).join("\n")).toMatch(/key|TK/);
});

test.each([
  ["with no SS line, the key alone lets a secondary transfer", "", 1],
  ["an SS line for another host keeps out one that has the key", "a. SS 10.0.0.3", null],
])("%s", async (_, line, serial) => {
  const lab = await simulate(
    labFiles(
      { P: ["10.0.0.1", `a. DB a.zone\na. TK key\n${line}`], S: ["10.0.0.2", "a. SP 10.0.0.1\na. TK key"] },
      { "a.zone": zone(1), key: keyFile("transfer") },
      "protocol: dns",
    ),
  );
  expect((await lab.api.status()).map(({ zones }) => zones[0].serial)).toEqual([1, serial]);
});

// What a primary's zone is at any moment, across edits, restarts and a disk that fails. `test/interop/lives.test.ts` has
// the same with real processes, and BIND as the secondary.

import { describe, expect, onTestFinished, test } from "vitest";
import { Name } from "../../src/dns/name";
import { formatRecord } from "../../src/dns/record";
import { SOA } from "../../src/dns/types";
import { writeKeyFiles } from "../../src/dnssec/key-files";
import { labKey } from "../../src/dnssec/lab-keys";
import { digRecord } from "../../src/formats/messages/response-text";
import { Problems } from "../../src/formats/problems";
import { ask, responseOf } from "../../src/lab/client";
import { readUpdates, UpdateClient } from "../../src/lab/update-client";
import { nodeCrypto } from "../../src/node/crypto";
import { FileScope } from "../../src/runtime/file-scope";
import { MemoryFiles } from "../../src/runtime/memory/files";
import { MemorySockets } from "../../src/runtime/memory/sockets";
import { ManualTime } from "../../src/runtime/memory/time";
import { seededRandom } from "../../src/runtime/random";
import { directRoutes } from "../../src/runtime/routes";
import { createRuntime } from "../../src/runtime/runtime";
import { systemError } from "../../src/runtime/system-error";
import { Server } from "../../src/server/server";
import { loadSetup, setupSteps, zoneFilesOf } from "../../src/server/setup";
import { syncZone } from "../../src/server/zones/sync";
import { keyFile } from "../support/updates";
import { ZoneModel } from "../support/zone-model";
import { courseZone } from "../support/zones";

const zone = (more = "", soa = "1 1h 10m 1w 5m") =>
  `$ORIGIN ex.\n$TTL 1h\n@ SOA ns h ${soa}\n@ NS ns\nns A 127.0.0.1\n${more}\n`;
const keys = (generation: number) => {
  const { record, secret } = labKey(nodeCrypto, "test", Name.parse("ex."), "ksk", generation);
  return Object.fromEntries([...writeKeyFiles(record, secret, 0)].map(([name, text]) => [`keys/${name}`, text]));
};
const SIGNED = "ex. KY keys";

/** A stand-alone primary in memory. `restart` is a crash: the server gets no chance to write anything. */
async function primary(text = zone(), config = "") {
  const files = new MemoryFiles(
    Object.entries({
      zone: text,
      conf: `ex. DB zone\nex. SS 127.0.0.1\nex. UP key\n${config}`,
      key: keyFile("u"),
      ...keys(0),
    }),
  );
  const time = new ManualTime();
  const platform = { files, time, sockets: new MemorySockets(time), random: seededRandom("zone"), crypto: nodeCrypto };
  const address = { address: "127.0.0.1", port: 5300 };
  let server: Server;
  const start = async () => {
    const load = (problems) => setupSteps({ config: "conf" }, new FileScope(files), problems);
    const runtime = createRuntime(directRoutes({ port: 5300, protocol: "dns" }), platform);
    server = new Server(runtime, { address, sockets: [address], protocol: "dns", debug: false, load });
    const problems = await time.run(server.start());
    await time.run(server.begin());
    return problems.map(({ code }) => code);
  };
  await start();
  onTestFinished(() => time.run(server.stop("done")));
  const query = async (words: string) =>
    responseOf(
      await time.run(ask({ words: ["127.0.0.1", ...words.split(" ")], protocol: "dns" }, undefined, platform)),
    );
  const served = async () => (await query("ex AXFR")).answers;
  return {
    files,
    time,
    query,
    served,
    write: (more) => Object.entries(more).map(([path, content]) => files.write(path, content)),
    async restart(meanwhile = () => {}) {
      const before = files.entries();
      await time.run(server.stop("a crash"));
      for (const [path] of files.entries()) files.remove(path);
      for (const entry of before) files.write(...entry);
      await meanwhile();
      return start();
    },
    reload: async () => (await time.run(server.reload())).map(({ code }) => code),
    async update(lines: string) {
      const client = new UpdateClient({ server: "127.0.0.1", key: keyFile("u") }, undefined, platform);
      return (await time.run(client.run(readUpdates(`ttl 3600\n${lines}\nsend`, "test")[0]))).status;
    },
    sync: (discards = false) =>
      syncZone(
        zoneFilesOf(loadSetup({ config: "conf" }, new FileScope(files), new Problems()))[0],
        nodeCrypto,
        discards,
      ),
    soa: async () => SOA.read((await query("ex SOA")).answers[0].data),
    /** The records below the apex, but for the name server's and the signer's. */
    data: async () =>
      (await served())
        .map((record) => formatRecord(record).replace(" 3600 IN", ""))
        .filter((line) => !/^(ns\.)?ex\.| (RRSIG|NSEC3?) /.test(line))
        .sort(),
  };
}

describe("the later act wins", () => {
  test.each([
    [
      "a record that came and went is written into the file",
      "",
      ["add x.ex A 192.0.2.1", "del x.ex"],
      "x A 192.0.2.1",
      ["x.ex. A 192.0.2.1"],
    ],
    ["an alias is changed both ways", "x CNAME a.", ["add x.ex CNAME b."], "x CNAME c.", ["x.ex. CNAME c."]],
    ["an alias is written where an address was added", "", ["add x.ex A 192.0.2.1"], "x CNAME c.", ["x.ex. CNAME c."]],
    ["a line whose TTL was updated is removed", "x A 192.0.2.1", ["add x.ex 5 A 192.0.2.1"], "", []],
    ["a line joins a set", "", ["add x.ex 5 A 192.0.2.1"], "x A 192.0.2.2", ["x.ex. A 192.0.2.1", "x.ex. A 192.0.2.2"]],
    ["only the TTL of a deleted line changes", "x A 192.0.2.1", ["del x.ex"], "x 5 A 192.0.2.1", []],
  ])("where %s", async (_, before, updates, after, wanted) => {
    for (const isRunning of [true, false]) {
      const server = await primary(zone(before));
      for (const update of updates) expect(await server.update(update)).toBe("NOERROR");
      const { serial } = await server.soa();
      server.write({ zone: zone(after, "2 1h 10m 1w 5m") });
      await (isRunning ? server.reload() : server.restart());
      expect(await server.data()).toEqual(wanted);
      await server.restart();
      expect(await server.data()).toEqual(wanted);
      expect((await server.soa()).serial).toBeGreaterThanOrEqual(serial);
    }
  });

  test("for each field of the SOA", async () => {
    const server = await primary();
    await server.update("add ex SOA ns.ex h.ex 5 100 200 3000 400");
    await server.restart(() => server.write({ zone: zone("", "70 1h 999 1w 5m") }));
    expect(await server.soa()).toMatchObject({ serial: 70, refresh: 100, retry: 999, expire: 3000, minimum: 400 });
  });

  test("but a zone keeps a name server", async () => {
    const server = await primary(zone("@ NS other."));
    await server.update("del ex NS other.");
    await server.restart(() => server.write({ zone: zone().replace("@ NS ns", "@ NS other.") }));
    expect((await server.query("ex NS")).answers.map((record) => formatRecord(record))).toEqual([
      "ex. 3600 IN NS other.",
    ]);
  });

  test("in seeded runs of updates, edits, crashes and syncs", async () => {
    for (let seed = 0; seed < 40; seed++) {
      const random = seededRandom(`acts ${seed}`);
      const model = new ZoneModel(random);
      const server = await primary(model.text);
      for (let step = 0; step < 15; step++) {
        const kind = random(5);
        if (kind === 0) {
          model.edit();
          server.write({ zone: model.text });
        } else if (kind === 1 && server.sync()) model.synced(server.files.read("zone"));
        const update = async () =>
          server.update(`zone ex\n${model.update(Math.max((await server.soa()).serial + 10, model.fileSerial))}`);
        await [server.reload, server.restart, update, update][random(4)]();
        const data = (await server.data()).map((line) => line.replace(/ \d+ IN/, "")).sort();
        expect([data, (await server.soa()).retry], `seed ${seed}, step ${step}`).toEqual([
          model.served.toSorted(),
          model.retry,
        ]);
      }
    }
  });
});

describe("no acknowledged update is lost", () => {
  const BOTH = ["a.ex. A 192.0.2.1", "b.ex. A 192.0.2.2"];
  const twoUpdates = async (between = () => {}, config = "") => {
    const server = await primary(zone(), config);
    await server.update("add a.ex A 192.0.2.1\nadd gone.ex A 192.0.2.3");
    await between(server);
    expect(await server.update("add b.ex A 192.0.2.2\ndel gone.ex")).toBe("NOERROR");
    return server;
  };

  test.each(["", SIGNED])("where a transfer is saved as the file, and the journal is removed: %j", async (config) => {
    const server = await twoUpdates(async ({ files, served }) => {
      const signature = "u.\t0\tANY\tTSIG\thmac-sha256. 1797752923 300 32 AAAA 4711 NOERROR 0";
      files.write("zone", [...(await served()).map(digRecord), signature, ";; XFR size: 7 records"].join("\n"));
      files.remove("zone.journal");
    }, config);
    expect([await server.restart(), await server.data()]).toEqual([[], BOTH]);
  });

  test.each([
    ["removed", (files) => files.remove("zone.journal"), "journal-restored"],
    ["put back as it once was", (files, old) => files.write("zone.journal", old), "journal-restored"],
    [
      "damaged",
      (files) => files.write("zone.journal", files.read("zone.journal").replace("a.ex", "c.ex")),
      "bad-journal",
    ],
  ])("where the journal is %s while the server is down", async (_, tamper, warning) => {
    let old: string;
    const server = await twoUpdates(({ files }) => {
      old = files.read("zone.journal");
    });
    expect(await server.restart(() => tamper(server.files, old))).toEqual([warning]);
    expect(await server.restart(() => server.files.remove("zone.state"))).toEqual([]);
    expect([await server.data(), (await server.soa()).serial]).toEqual([BOTH, 3]);
  });

  test("where another server's journal is put in its place, and that one is kept too", async () => {
    const [server, other] = [await twoUpdates(), await primary()];
    await other.update("add other.ex A 192.0.2.9");
    const foreign = other.files.read("zone.journal").replace(/"id":"\w+"/, '"id":"other"');
    expect(await server.restart(() => server.write({ "zone.journal": foreign }))).toEqual(["bad-journal"]);
    expect([await server.data(), server.files.read("zone.journal.old")]).toEqual([BOTH, foreign]);
  });

  test("where it comes at any point of a sync", async () => {
    // A sync is synchronous, so the update is made first, and its writes are played at the chosen point.
    for (const point of [1, 2, 3, 4, 5]) {
      const server = await primary();
      await server.update("add a.ex A 192.0.2.1\nadd gone.ex A 192.0.2.3");
      const { files } = server;
      const before = files.entries();
      await server.update("add b.ex A 192.0.2.2\ndel gone.ex");
      const after = files.entries().filter(([path]) => /journal|state/.test(path));
      await server.restart(() => {
        for (const entry of before) files.write(...entry);
        let calls = 0;
        for (const call of ["append", "move"])
          files[call] = (...args) => {
            if (++calls === point) {
              for (const entry of after) files.write(...entry);
              for (const path of ["zone", "zone.journal", "zone.state"]) files.remove(`${path}.sync`);
            }
            MemoryFiles.prototype[call].apply(files, args);
          };
        server.sync();
        expect(calls).toBeGreaterThan(point);
      });
      expect([await server.data(), files.read("zone").includes("b.ex.")]).toEqual([BOTH, true]);
    }
  });

  test("where a sync ends just before it is written", async () => {
    const server = await twoUpdates((running) => {
      running.files.append = (...args) => {
        delete running.files.append;
        running.sync();
        running.files.append(...args);
      };
    });
    expect(server.files.read("zone")).toContain("gone.ex.");
    expect([await server.data(), await server.restart(), await server.data()]).toEqual([BOTH, [], BOTH]);
  });
});

describe("what is served never changes under one serial", () => {
  test("across the restarts of a signer", async () => {
    const server = await primary(zone(), SIGNED);
    const serials = [(await server.soa()).serial];
    for (const meanwhile of [
      () => server.write(keys(1)),
      () => server.write({ zone: zone("new A 192.0.2.1") }),
      () => server.time.advance(16 * 86_400_000),
      () => server.write({ conf: "ex. DB zone" }),
    ]) {
      await server.restart(meanwhile);
      serials.push((await server.soa()).serial);
    }
    expect(serials).toEqual([2, 3, 4, 5, 6]);
    await server.restart();
    expect((await server.soa()).serial).toBe(6);
  });

  const failing = (files, code: string) => {
    files.append = () => {
      throw systemError(code);
    };
  };

  test("so a serial that cannot be written is kept from secondaries, and an update is refused", async () => {
    const server = await primary(zone(), SIGNED);
    await server.restart(() => failing(server.files, "ENOSPC"));
    expect([await server.update("add x.ex A 192.0.2.1"), await server.served()]).toEqual(["SERVFAIL", []]);
    expect((await server.query("ns.ex A")).answers).toHaveLength(1);
    delete server.files.append;
    await server.time.advance(1000);
    expect([(await server.served()).length > 0, await server.data()]).toEqual([true, []]);
  });

  test("so in a folder that can only be read, a signer's serial follows the clock", async () => {
    const server = await primary(zone(), SIGNED);
    server.files.remove("zone.state");
    failing(server.files, "EROFS");
    await server.restart();
    const first = SOA.read((await server.served())[0].data).serial;
    await server.restart(() => server.time.advance(5000));
    expect((await server.soa()).serial).toBeGreaterThanOrEqual(first + 5);
  });
});

describe("sync", () => {
  test("writes the unsigned zone with its opt-out, keeps the old file, and changes nothing that is served", async () => {
    const text = zone("@ NSEC3PARAM 1 1 0 -\nkid NS other. ; a comment");
    const server = await primary(text, SIGNED);
    await server.update("add a.ex A 192.0.2.1");
    const before = await server.served();
    expect(server.sync()).toEqual({ added: 1, deleted: 0, backup: "zone.bak" });
    expect(server.files.read("zone.bak")).toBe(text);
    expect(server.files.read("zone")).toMatch(/NSEC3PARAM\t1 1 0 -.*a\.ex\./s);
    expect(server.files.read("zone")).not.toMatch(/DNSKEY|RRSIG/);
    expect([await server.reload(), await server.served(), server.sync()]).toEqual([[], before, undefined]);
  });

  test("lets a later edit remove what an update added, though the server has not seen the sync", async () => {
    const server = await primary();
    await server.update("add a.ex A 192.0.2.1");
    server.sync();
    server.write({ zone: server.files.read("zone").replace(/^a\.ex.*\n/m, "") });
    await server.update("add b.ex A 192.0.2.2");
    expect(await server.data()).toEqual(["b.ex. A 192.0.2.2"]);
  });

  test("keeps a course database one, with its priorities and ports", async () => {
    const server = await primary(courseZone("ex.", "@ NS ns TTL\nns A 127.0.0.1:5301 TTL 7"));
    await server.update('add ns.ex 60 A 127.0.0.2\nadd t.ex TXT "a # b"');
    server.sync();
    expect(server.files.read("zone")).toContain("ns.ex. A 127.0.0.1:5301 60 7\n");
    expect([await server.restart(), await server.data()]).toEqual([[], ['t.ex. TXT "a # b"']]);
  });

  test("with --discard drops the updates, under a new serial", async () => {
    const server = await primary();
    await server.update("add a.ex A 192.0.2.1");
    server.sync(true);
    expect([await server.reload(), await server.data(), (await server.soa()).serial]).toEqual([[], [], 3]);
  });
});

test("a signed transfer that is saved as the file keeps its opt-out, and not its old keys", async () => {
  const server = await primary(zone("@ NSEC3PARAM 1 1 0 -\nkid NS other."), SIGNED);
  server.write({ zone: (await server.served()).map(digRecord).join("\n"), ...keys(1) });
  await server.restart(() => Object.keys(keys(0)).map((path) => server.files.remove(path)));
  const lines = (await server.served()).map((record) => formatRecord(record));
  expect(lines.filter((line) => line.includes(" IN DNSKEY "))).toHaveLength(1);
  expect(lines.filter((line) => line.includes(" IN NSEC3 1 1 "))).toHaveLength(2);
});

test("prerequisites see what is served", async () => {
  const server = await primary(zone(), SIGNED);
  expect([await server.update("prereq yxrrset ex DNSKEY"), await server.update("prereq nxrrset ns.ex RRSIG")]).toEqual([
    "NOERROR",
    "YXRRSET",
  ]);
});

test("signed zones that share a file each keep their own serial", async () => {
  const server = await primary(zone().replace("$ORIGIN ex.\n", ""), `${SIGNED}\nother. DB zone\nother. UP key`);
  expect([await server.update("add a.other A 192.0.2.1"), await server.restart()]).toEqual(["NOERROR", []]);
  expect([await server.data(), (await server.query("a.other A")).answers.length]).toEqual([[], 1]);
});

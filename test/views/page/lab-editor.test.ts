import { readFileSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { LIMITS } from "../../../src/dns/limits";
import { nodeCrypto } from "../../../src/node/crypto";
import { nodeFiles } from "../../../src/node/files";
import { pageApi } from "../../../src/views/page/page-api";
import { scratch } from "../../support/files";
import { simulate } from "../../support/simulate";
import { SMALL_LAB, zone } from "../../support/small-lab";

async function editing(more = {}, options = {}) {
  const lab = await simulate({ ...SMALL_LAB, "notes.txt": "private words\n", ...more }, options);
  const host = { files: nodeFiles, crypto: nodeCrypto, now: () => lab.time.now() };
  const page = pageApi(lab.api, join(lab.folder, "topology.yaml"), host);
  return {
    ...lab,
    page,
    onDisk: (path: string) => readFileSync(join(lab.folder, path), "utf8"),
    save: async (path: string, text: string) => page.saveFile(path, text, await page.readFile(path)),
    address: async () => (await lab.ask("ROOT www.test A")).reply.answers[0].data.charCodeAt(3),
  };
}

test("the lab's files are its configs and what those name", async () => {
  expect(await (await editing()).page.files()).toEqual([
    { path: "root.conf", kind: "config", servers: ["ROOT"] },
    { path: "root.zone", kind: "zone", servers: ["ROOT"] },
    { path: "resolver.conf", kind: "config", servers: ["RESOLVER"] },
    { path: "roots.txt", kind: "other", servers: ["RESOLVER"] },
  ]);
});

test("a check finds a draft's problems and writes nothing; a save reloads, and keeps the line ends", async () => {
  const lab = await editing({ "root.zone": SMALL_LAB["root.zone"].replaceAll("\n", "\r\n") });
  const before = lab.onDisk("root.zone");
  expect(await lab.page.checkFile("root.zone", zone(2, "www.test. AX 192.0.2.2"))).toContainEqual(
    expect.objectContaining({ path: "root.zone", line: 6, code: "unknown-type" }),
  );
  expect(lab.onDisk("root.zone")).toBe(before);

  const text = zone(2, "www.test. A 192.0.2.2 ; é");
  expect(await lab.save("root.zone", text)).toEqual({ kind: "saved", reloaded: ["ROOT"], problems: [] });
  expect([await lab.address(), lab.onDisk("root.zone")]).toEqual([2, text.replaceAll("\n", "\r\n")]);
});

test("a save starts a server that its file had crashed, and leaves a stopped one stopped", async () => {
  const lab = await editing({ "root.conf": ". XX root.zone\n" }, { keepGoing: true });
  lab.write({ "root.conf": ". DB root.zone\n. XX\n" });
  expect(await lab.save("root.conf", ". DB root.zone\n")).toMatchObject({ reloaded: ["ROOT"] });
  expect(await lab.address()).toBe(1);
  await lab.api.stop("ROOT");
  expect(await lab.save("root.zone", zone(2))).toMatchObject({ reloaded: [] });
});

test("a file that changed on disk meanwhile is left alone", async () => {
  const lab = await editing();
  const before = await lab.page.readFile("root.zone");
  lab.write({ "root.zone": zone(7) });
  expect(await lab.page.saveFile("root.zone", zone(2), before)).toEqual({ kind: "conflict", text: zone(7) });
  expect(lab.onDisk("root.zone")).toBe(zone(7));
});

test("no other file can be read or written, and the topology not even where a config names it", async () => {
  const lab = await editing({ "resolver.conf": "root ST roots.txt\nroot BL topology.yaml\n" });
  for (const path of ["topology.yaml", "./topology.yaml", "notes.txt", "../x", join(lab.folder, "root.zone"), "", 7]) {
    await expect(lab.page.readFile(path)).rejects.toThrow("is not one of the lab's");
    await expect(lab.page.saveFile(path, "x", SMALL_LAB["topology.yaml"])).rejects.toThrow("is not one of the lab's");
  }
  expect(lab.onDisk("topology.yaml")).toBe(SMALL_LAB["topology.yaml"]);
  // That line does not stand in the way of other edits.
  expect(await lab.save("root.zone", zone(2))).toMatchObject({ kind: "saved" });
});

test.each([
  ["resolver.conf", "root BL notes.txt\n"],
  ["resolver.conf", "root ST elsewhere/NOTES.TXT\n"],
  ["resolver.conf", "root TA notes.txt\n"],
  ["resolver.conf", "root BL not-there-yet.sh\n"],
  ["root.conf", ". DB topology.yaml\n"],
  ["root.zone", zone(2, "$INCLUDE notes.txt")],
])("an edit cannot make another file the lab's: %s, %j", async (path, text) => {
  const lab = await editing();
  expect(JSON.stringify(await lab.page.checkFile(path, text))).not.toMatch(/private|words|servers:/);
  await expect(lab.save(path, text)).rejects.toThrow(/^not saved/);
  expect(lab.onDisk(path)).toBe(SMALL_LAB[path]);
});

test("a line that was taken out can be put back, and a file that is named on disk joins", async () => {
  const lab = await editing({ "ads.txt": "ads.test\n" });
  await lab.save("resolver.conf", "\n");
  expect(await lab.save("resolver.conf", SMALL_LAB["resolver.conf"])).toMatchObject({ kind: "saved" });
  lab.write({ "resolver.conf": "root ST roots.txt\nroot BL ads.txt\n" });
  expect(await lab.page.readFile("ads.txt")).toBe("ads.test\n");
});

test("a file that has become a link out of the lab, or to the topology, is the lab's no more", async () => {
  const lab = await editing();
  await lab.page.files();
  for (const target of [join(scratch({ other: "x" }), "other"), "topology.yaml"]) {
    rmSync(join(lab.folder, "root.zone"));
    symlinkSync(target, join(lab.folder, "root.zone"));
    await expect(lab.page.readFile("root.zone")).rejects.toThrow("is not one of the lab's");
  }
});

test("a text past the limit is refused", async () => {
  const lab = await editing();
  await expect(lab.save("root.zone", ";".repeat(LIMITS.editorBytes + 1))).rejects.toThrow("the page edits at most");
});

test("in the files' chain of trust, nothing below a broken link is secure", async () => {
  const lab = await editing({
    "root.conf": ". DB root.zone\n. KY auto\ntest. DB test.zone\ntest. KY auto\n",
    "resolver.conf": "root ST roots.txt\nroot TA anchor\n",
    anchor: `. DS 1 13 2 ${"ab".repeat(32)}\n`,
    "root.zone": zone(1, "test. NS ns."),
    "test.zone": "$ORIGIN test.\n$TTL 300\n@ SOA ns. admin. 1 1h 10m 1w 5m\n@ NS ns.\n",
  });
  const chain = async () => (await lab.page.chain()).map(({ name, type, status }) => `${name} ${type} ${status}`);
  expect(await chain()).toEqual([". DNSKEY bogus", "test. DS bogus", "test. DNSKEY bogus"]);
  await lab.save("resolver.conf", "root ST roots.txt\nroot TA auto\n");
  expect(await chain()).toEqual([". DNSKEY secure", "test. DS secure", "test. DNSKEY secure"]);
});

test("the parts of a named.conf are edited as they are, and cannot bring in another file", async () => {
  const options = "options { recursion no; };\n";
  const local = 'zone "." { type master; file "/etc/bind/root.zone"; };\n';
  const topology = "servers:\n  ROOT: { address: 10.0.0.1, config: named.conf.local }\n";
  const lab = await editing({ "topology.yaml": topology, "named.conf.options": options, "named.conf.local": local });
  expect((await lab.page.files()).map(({ path, kind }) => `${path} ${kind}`).sort()).toEqual([
    "named.conf.local config",
    "named.conf.options config",
    "root.zone zone",
  ]);
  expect(await lab.page.checkFile("named.conf.options", "options {\nrecursion perhaps; };")).toMatchObject([
    { path: "named.conf.options", line: 2, severity: "error" },
  ]);
  for (const line of [
    'include "notes.txt";',
    'include "*.txt";',
    'zone "x" { type master; file "/etc/notes.txt"; };',
  ]) {
    await expect(lab.save("named.conf.local", local + line)).rejects.toThrow("not one of the lab's files");
    expect(JSON.stringify(await lab.page.checkFile("named.conf.local", local + line))).not.toContain("private");
  }
  await lab.save("named.conf.options", "options { allow-query { none; }; };");
  expect((await lab.ask("ROOT www.test A")).reply.rcode).toBe(5);
});

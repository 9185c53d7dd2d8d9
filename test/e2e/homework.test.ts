// A student's BIND files through the built command.

import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { workspace } from "../support/command";
import { project, under } from "../support/imported";
import { zoneText } from "../support/named-configs";

const ZONE = zoneText("ns A 192.168.57.10", "www A 192.168.57.80");
const zone = (name: string, more = "") => `zone "${name}" { type master; file "/etc/bind/db.${name}"; ${more} };\n`;
const HOMEWORK = {
  "named.conf.options": "options {\n allow-transfer { none; };\n};\n",
  "named.conf.local": zone("a.test"),
  "db.a.test": ZONE,
};

test("a folder runs in place, follows each save, and gets no new file", async () => {
  const space = workspace(HOMEWORK);
  const short = (words: string) => expect.poll(async () => (await space.run(`query ${words} --short`)).stdout);
  expect((await space.up(".")).stdout).toContain("ns at 192.168.57.10, from named.conf.local");
  await short("www.a.test").toBe("192.168.57.80\n");

  space.write({ "named.conf.options": "options {\n allow-query { 192.168.57.0/24; };\n};\n" });
  await expect
    .poll(async () => (await space.run("query www.a.test --from 192.168.58.4 --trace")).stdout)
    .toContain("REFUSED: 192.168.58.4 is not in allow-query (named.conf.options:2)");

  space.write({ "named.conf.local": zone("a.test") + zone("b.test") });
  await expect.poll(async () => (await space.run("query www.b.test")).stdout).toContain("SERVFAIL");
  space.write({ "db.b.test": ZONE });
  await short("www.b.test").toBe("192.168.57.80\n");
  expect(await space.run("check --live")).toMatchObject({ code: 0 });
  expect((await space.run("graph")).stdout).toContain("b.test.");
  await space.run("down");
  expect(readdirSync(space.folder).sort()).toEqual([...Object.keys(HOMEWORK), "db.b.test"].sort());
});

test("a server whose config was broken starts when that is fixed", async () => {
  const secondary = 'zone "a.test" { type slave; masters { 192.168.57.10; }; };';
  const space = workspace({
    ...under("lab/a", { ...HOMEWORK, "named.conf.options": "options {" }),
    "lab/b/named.conf.local": secondary,
  });
  expect((await space.up("lab")).stdout).toContain("a did not start");
  space.write({ "lab/a/named.conf.options": "options { };" });
  await expect.poll(async () => (await space.run("query b www.a.test --short")).stdout).toBe("192.168.57.80\n");
});

test("a course project runs in place too", async () => {
  const space = workspace(under("theirs", project()));
  await space.up("theirs --single-process");
  space.write({ "theirs/db/shop.db": project()["db/shop.db"].replace("2.80", "2.81") });
  await expect.poll(async () => (await space.run("query shop www.shop.tld --short")).stdout).toBe("10.0.2.81\n");
  expect(readdirSync(join(space.folder, "theirs")).sort()).toEqual(["conf", "db"]);
});

test("a stand-alone server follows its named.conf, and makes a key for its dnssec-policy once", async () => {
  const space = workspace({
    ...HOMEWORK,
    "named.conf.local": zone("a.test", "dnssec-policy default; inline-signing yes;"),
  });
  const ask = async (words: string) => (await space.run(`query 127.0.0.1:5390 ${words} --protocol dns`)).stdout;
  const first = await space.server("named.conf.local --listen 127.0.0.1:5390");
  const key = await ask("a.test DNSKEY --short");
  expect([key, await ask("www.a.test --dnssec")]).toEqual([
    expect.stringMatching(/^257 3 13 .*\n$/),
    expect.stringContaining("RRSIG"),
  ]);
  await first.stop();
  await space.server("named.conf.local --listen 127.0.0.1:5390");
  expect(await ask("a.test DNSKEY --short")).toBe(key);
  space.write({ "named.conf.options": "options { allow-query { none; }; };" });
  await expect.poll(() => ask("www.a.test")).toContain("REFUSED");
});

test("grade marks a folder as it was handed in", async () => {
  const spec = `version: 1\nchecks:
  - { name: site, points: 1, ask: www.a.test A, expect: { values: [192.168.57.80] } }
  - { name: closed, points: 2, ask: "-b 203.0.113.7 primary:a.test a.test AXFR", expect: { status: REFUSED } }\n`;
  const space = workspace({
    "spec.yaml": spec,
    ...under("ana", HOMEWORK),
    ...under("bo", { ...HOMEWORK, "named.conf.options": "" }),
  });
  expect((await space.run("grade spec.yaml ana bo --csv")).stdout).toMatch(/"ana",3,3.*\n"bo",1,3/);
});

test("a part of the config that is made while the lab runs is read, and ps tells of a zone that never loaded", async () => {
  const space = workspace({ "named.conf.local": zone("a.test") + zone("b.test"), "db.a.test": ZONE, "db.b.test": "x" });
  await space.up(".");
  expect((await space.run("ps")).stdout).toContain("could not load a zone: db.b.test");
  space.write({ "named.conf.options": "options { allow-query { none; }; };" });
  await expect.poll(async () => (await space.run("query www.a.test")).stdout).toContain("REFUSED");
});

import { readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { formatAddress } from "../../../src/dns/address";
import { readCourseConfig } from "../../../src/formats/configs/course-config";
import { readRootList } from "../../../src/formats/configs/root-list";
import { fileKind } from "../../../src/formats/file-kind";
import { formatProblem, Problems } from "../../../src/formats/problems";
import { nodeFiles } from "../../../src/node/files";
import { FileScope } from "../../../src/runtime/file-scope";
import { loadSetup } from "../../../src/server/setup";
import { ROOT, scratch } from "../../support/files";
import { labFiles, simulate } from "../../support/simulate";
import { courseZone } from "../../support/zones";

const shown = ({ domain, server }) => `${domain} ${formatAddress(server)}`;

test("a config's domains are complete however they are written", () => {
  const { DD } = readCourseConfig(
    "a.b DD 10.0.0.1\n.a.b. dd 10.0.0.1:53\nROOT DD localhost\n. DD ::1",
    "c",
    new Problems(),
  );
  expect(DD.map(shown)).toEqual(["a.b. 10.0.0.1", "a.b. 10.0.0.1:53", ". 127.0.0.1", ". ::1"]);
});

test("every error in a config is listed, with its line", () => {
  const problems = new Problems();
  readCourseConfig("a. BD a.db\na. SS 10.0.0\na. DB\na. DB a.db\na. SP 10.0.0.1", "c", problems);
  expect(problems.list.map(formatProblem)).toEqual([
    "c:1: error: unknown keyword BD; did you mean DB?",
    expect.stringMatching(/^c:2: error: "10.0.0" is not an IP address/),
    expect.stringMatching(/^c:3: error: a line has three fields/),
    "c:5: error: line 4 already gives a. its DB; keep one of the two",
  ]);
});

test.each([
  [
    "ST1 10.0.0.1\n10.0.0.2:53 ST\nroot 10.0.0.3 # note\nST4:10.0.0.4",
    [". 10.0.0.1", ". 10.0.0.2:53", ". 10.0.0.3", ". 10.0.0.4"],
  ],
  [
    "reverse:10.0.11.10:5300\nREVERSE 10.0.11.11\nlocalhost:5301",
    ["reverse. 10.0.11.10:5300", "REVERSE. 10.0.11.11", ". 127.0.0.1:5301"],
  ],
  [
    "; hints\n. 3600000 NS A.ROOT.\nA.ROOT. 3600000 A 10.0.0.1\nA.ROOT. AAAA 2001:db8::1\nother. A 10.9.9.9",
    [". 10.0.0.1", ". 2001:db8::1"],
  ],
])("the root list %j", (text, servers) => {
  const problems = new Problems();
  expect(readRootList(text, "r", problems).servers.map(shown)).toEqual(servers);
  expect([problems.list, fileKind(text)]).toEqual([[], "root-list"]);
});

test.each([
  ["topologies/course.yaml", "topology"],
  ["configs/course/sr.conf", "config"],
  ["zones/course/root.db", "database"],
  ["zones/internet/root.zone", "master"],
  ["zones/internet/root.hints", "root-list"],
])("%s is told from its content", (path, kind) => {
  expect(fileKind(readFileSync(join(ROOT, path), "utf8"))).toBe(kind);
});

describe("a lab's files, however they were saved", () => {
  const clean = labFiles(
    { ROOT: ["10.0.0.2", "# configuração\n. DB root.db\n"], SR: ["10.0.0.3", "# raízes\nroot ST roots\n"] },
    { "root.db": courseZone(".", "# endereços\n@ NS ns TTL\nwww A 10.1.1.1 TTL"), roots: "# só um\n10.0.0.2:5300\n" },
    "# laboratório\nprotocol: binary",
  );
  test.each([
    ["a byte-order mark", (text) => `\ufeff${text}`],
    ["UTF-16", (text) => Buffer.from(`\ufeff${text}`, "utf16le")],
    ["UTF-16, big end first, with no mark", (text) => Buffer.from(text, "utf16le").swap16()],
    ["Latin-1", (text) => Buffer.from(text, "latin1")],
    ["CRLF", (text) => text.replaceAll("\n", "\r\n")],
    ["CR", (text) => text.replaceAll("\n", "\r")],
    ["tabs", (text) => text.replace(/ +/g, "\t")],
    ["upper case", (text) => text.toUpperCase()],
    ["lower case", (text) => text.toLowerCase()],
  ])("%s", async (_, save) => {
    const lab = await simulate(Object.fromEntries(Object.entries(clean).map(([path, text]) => [path, save(text)])));
    const { values, hops } = await lab.ask("www. A");
    expect([`${values} ${hops}`.toLowerCase(), lab.warnings]).toEqual(["www. a 10.1.1.1 300 sr>root", []]);
  });
});

describe("paths in a lab", () => {
  const ZONE = courseZone("a.", "@ NS ns TTL");
  function load(written: string, files = {}, prepare = (_: string) => {}) {
    const folder = scratch({ "lab/configs/deep/s.conf": `a. DB ${written}`, "outside.db": ZONE, ...files });
    prepare(folder);
    const problems = new Problems();
    const { views } = loadSetup(
      { config: `${folder}/lab/configs/deep/s.conf` },
      new FileScope(nodeFiles, `${folder}/lab`),
      problems,
    );
    return [views[0].zones.size, ...problems.list.map(({ code }) => code)];
  }

  test("a relative one is tried from the config's folder up to the lab's root", () => {
    expect(load("zones\\a.db", { "lab/zones/a.db": ZONE })).toEqual([1]);
  });

  test("one from someone else's machine falls back to the one file of that name", () => {
    expect(load("/var/dns/a.db", { "lab/zones/a.db": ZONE })).toEqual([1, "path-fallback"]);
    expect(load("/var/dns/a.db", { "lab/zones/a.db": ZONE, "lab/old/a.db": ZONE })).toEqual([0, "missing-file"]);
  });

  test("nothing outside the root is read, not even through a link", () => {
    expect(load("../../../outside.db")).toEqual([0, "missing-file"]);
    expect(load("link.db", {}, (folder) => symlinkSync(`${folder}/outside.db`, `${folder}/lab/link.db`))).toEqual([
      0,
      "missing-file",
    ]);
  });
});

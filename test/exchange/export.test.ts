import { expect, test } from "vitest";
import { parse } from "yaml";
import { formatRecord } from "../../src/dns/record";
import { exportCompose } from "../../src/exchange/export/compose";
import { exportKathara } from "../../src/exchange/export/kathara";
import { subnetOf } from "../../src/exchange/export/servers";
import { responseOf } from "../../src/lab/client";
import { openTopology } from "../../src/lab/topology/topology";
import { nodeFiles } from "../../src/node/files";
import { loadTopology } from "../../src/node/shipped";
import { everyQuestion } from "../support/every-question";
import { database, imported, memoryFiles } from "../support/imported";
import { labFiles, simulate } from "../support/simulate";
import { keyFile } from "../support/updates";

test("the internet lab, exported to Kathará and imported again, gives the same answers", async () => {
  const topology = loadTopology("internet");
  const [before, after] = [
    await simulate("internet"),
    await imported(Object.fromEntries(exportKathara(nodeFiles, topology).files)),
  ];
  expect([after.said, after.errors, await after.waiting()]).toEqual([
    expect.not.stringContaining("unsupported"),
    [],
    [],
  ]);
  expect(after.servers.map(({ address }) => address)).toEqual(topology.servers.map(({ address }) => address.address));
  const questions = [...everyQuestion(topology), "ads.example.net A", "x.ads.example.net A", "nowhere.com A"];
  expect(questions.length).toBeGreaterThan(80);
  for (const words of questions.flatMap((question) =>
    [question, `FILTER ${question}`].map((text) => text.split(" ")),
  )) {
    const [old, now] = await Promise.all([before, after].map(async ({ api }) => responseOf(await api.ask({ words }))));
    const gist = ({ rcode, answers }) => [
      words,
      rcode,
      answers.map((record) => formatRecord({ ...record, ttl: 0 })).sort(),
    ];
    // A policy zone judges an alias's target only where the query follows it there. A filter always does.
    if (words.join(" ") === "FILTER metrics.example.com. CNAME")
      expect([old.rcode, now.answers.length]).toEqual([3, 1]);
    else expect(gist(now)).toEqual(gist(old));
  }
});

test("a lab of named.conf files, exported and imported again, keeps its rules and views", async () => {
  const { files } = exportKathara(nodeFiles, loadTopology("school"));
  const [before, after] = [await simulate("school"), await imported(Object.fromEntries(files))];
  expect([after.errors, await after.waiting()]).toEqual([[], []]);
  const rcodes = new Set();
  for (const server of ["NS1", "NS2", "LIBRARY"])
    for (const from of ["192.168.57.11", "192.168.57.50", "203.0.113.7"])
      for (const question of [
        "www.example.test A",
        "www.library.test A",
        "printer.library.test A",
        "school.test AXFR",
      ]) {
        const request = { words: [`@${server}`, ...question.split(" ")], from };
        const [old, now] = await Promise.all(
          [before, after].map(async ({ api }) => responseOf(await api.ask(request))),
        );
        expect([request, now.rcode, now.answers.map(({ data }) => data)]).toEqual([
          request,
          old.rcode,
          old.answers.map(({ data }) => data),
        ]);
        rcodes.add(old.rcode);
      }
  expect([...rcodes].sort()).toEqual([0, 3, 5, 9]);
});

test("a transfer that needs both an address and a key needs both after an export", async () => {
  const zone = database("test.", "@ NS ns1", "ns1 A 10.0.0.1");
  const files = memoryFiles(
    labFiles({ S: ["10.0.0.1", "test DB zone\ntest SS 10.0.0.2\ntest TK k"] }, { zone, k: keyFile("k") }),
  );
  const { api } = await imported(Object.fromEntries(exportKathara(files, openTopology(files, "topology.yaml")).files));
  const rcode = async (from: string, key?: string) =>
    responseOf(await api.ask({ words: ["@s", "test", "AXFR"], from, key })).rcode;
  expect([
    await rcode("10.0.0.2", keyFile("k")),
    await rcode("10.0.0.2"),
    await rcode("10.0.0.3", keyFile("k")),
  ]).toEqual([0, 5, 5]);
});

test("a pattern is exported as the lab's names that it matches", () => {
  const zone = database("test.", "@ NS ns1", "ns1 A 10.0.0.1", "ad7 A 10.0.0.7");
  const files = memoryFiles(labFiles({ S: ["10.0.0.1", "test DB zone\nall BL list"] }, { zone, list: "ad*.test" }));
  const policy = exportKathara(files, openTopology(files, "topology.yaml")).files.get("s/etc/bind/db.rpz");
  expect(policy.match(/^\S+(?= CNAME)/gm)).toEqual(["ad7.test", "*.ad7.test"]);
});

test("what BIND has no place for is named", () => {
  expect(exportKathara(nodeFiles, loadTopology("course")).notes.join("\n")).toMatch(
    /priorities.*LG lines.*static-stub/s,
  );
});

const own = (addresses: string[]) => {
  const files = memoryFiles(
    labFiles(
      Object.fromEntries(addresses.map((address, i) => [`S${i}`, [address, "root ST /gone/roots\nall LG /var/x.log"]])),
      { "db/roots": "10.0.0.1" },
    ),
  );
  return [files, openTopology(files, "topology.yaml")] as const;
};

test("Compose has each server at its address on an internal network, with exact paths", () => {
  const { files } = exportCompose(...own(["10.0.0.1", "10.0.1.254", "10.0.0.1:53"]), new Map());
  expect(parse(files.get("docker-compose.yml"))).toMatchObject({
    services: { s0: { networks: { lab: { ipv4_address: "10.0.0.1" } } }, s2: { network_mode: "service:s0" } },
    networks: { lab: { internal: true, ipam: { config: [{ subnet: "10.0.0.0/23", gateway: "10.0.1.253" }] } } },
  });
  expect(files.get("lab/S0.conf")).toBe("root ST db/roots\nall LG logs/x.log");
});

test("a lab that the other tool cannot run is refused", () => {
  expect(() => exportKathara(...own(["10.0.0.1", "10.0.0.1:53"]))).toThrow("S1 shares 10.0.0.1 with S0");
  expect(() => exportCompose(...own(["10.0.0.1", "192.168.0.1"]), new Map())).toThrow("one subnet");
});

test("no server gets a subnet's first or last address", () => {
  expect(subnetOf(["10.0.1.0", "10.0.1.9"])).toEqual({ base: "10.0.0.0", length: 23, spare: "10.0.1.254" });
});

test("Compose gives a KY line the exact path of its folder", () => {
  const zone = database("test.", "@ NS ns1", "ns1 A 10.0.0.1");
  const files = memoryFiles(
    labFiles({ S: ["10.0.0.1", "test DB zone\ntest KY KEYS"] }, { zone, "keys/Ktest.+013+00001.key": "" }),
  );
  expect(exportCompose(files, openTopology(files, "topology.yaml"), new Map()).files.get("lab/S.conf")).toContain(
    "test KY keys",
  );
});

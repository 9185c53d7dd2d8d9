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
    expect(gist(now)).toEqual(gist(old));
  }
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

import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { formatAddress } from "../../../src/dns/address";
import { formatProblem, Problems } from "../../../src/formats/problems";
import { makePlan } from "../../../src/lab/topology/planner";
import { readTopology } from "../../../src/lab/topology/topology";
import { nodeFiles } from "../../../src/node/files";
import { loadTopology } from "../../../src/node/shipped";
import { MemorySockets } from "../../../src/runtime/memory/sockets";
import { ManualTime } from "../../../src/runtime/memory/time";
import { systemError } from "../../../src/runtime/system-error";
import { scratch } from "../../support/files";
import { labFiles, simulate } from "../../support/simulate";

const topology = (...addresses: string[]) =>
  loadTopology(scratch(labFiles(Object.fromEntries(addresses.map((address, i) => [`S${i}`, [address, ""]])))));
const socketsOf = async (made, sockets = new MemorySockets(new ManualTime())) =>
  (await makePlan(made, sockets)).entries.map(({ socket }) => formatAddress(socket));

test("a.b.c.d listens on 127.b.c.d, but 127.0.0.1 is left to clients and a low port is moved", async () => {
  expect(await socketsOf(topology("10.0.8.12", "10.0.0.1", "8.8.8.8:53", "8.8.8.8"))).toEqual([
    "127.0.8.12:5300",
    "127.254.0.1:5300",
    "127.8.8.8:5301",
    "127.8.8.8:5300",
  ]);
});

test("two addresses that would collide are an error that names both", async () => {
  await expect(socketsOf(topology("10.0.0.2", "192.0.0.2"))).rejects.toThrow(
    "S0 (10.0.0.2) and S1 (192.0.0.2) would both listen on 127.0.0.2",
  );
});

test("where only 127.0.0.1 can be bound, as on macOS, the lab is in ports mode", async () => {
  const sockets = new MemorySockets(new ManualTime());
  const bind = sockets.bind.bind(sockets);
  sockets.bind = (local, receive) =>
    local.address === "127.0.0.1" ? bind(local, receive) : Promise.reject(systemError("EADDRNOTAVAIL"));
  expect(await socketsOf(topology("10.0.0.2", "10.0.0.3"), sockets)).toEqual(["127.0.0.1:10000", "127.0.0.1:10064"]);
  await expect(makePlan(topology("10.0.0.2"), sockets, "native")).rejects.toThrow("use dnslab shell");
});

test.each(["loopback", "ports", "native"] as const)(
  "in %s mode, transfers are permitted and logs show lab addresses",
  async (network) => {
    const lab = await simulate("course", { network });
    expect(await lab.log("STp", "ZT")).toEqual([expect.stringMatching(/^ZT 10\.0\.1\.10:\d+ SP \. /)]);
    const names = Array.from({ length: 200 }, (_, i) => `n${i}.dcba.otpx`);
    const results = await lab.time.run(Promise.all(names.map((name) => lab.direct.ask({ words: [name] }))));
    expect(results.filter(({ reply }) => /^\d+,,2,/.test(reply.bytes))).toHaveLength(200);
    expect(new Set((await lab.log("STp", "QR")).map((line) => line.split(/[ :]/)[1]))).toEqual(new Set(["10.0.8.12"]));
  },
);

describe("a topology's problems name their line", () => {
  test.each([
    ["servers:\n  A: { adress: 10.0.0.2, config: a.conf }", /:2: error: unknown key adress; did you mean address\?/],
    ["protocol: udp\nservers: {}", /:1: error: protocol is "udp"; expected one of/],
    ["version: 2\nservers: {}", /:1: error: version is 2/],
    [
      "servers:\n  A: { address: 10.0.0.2, config: a.conf }\n  a: { address: 10.0.0.3, config: a.conf }",
      /:3: error: A and a have the same name/,
    ],
    [
      "servers:\n  A: { address: 10.0.0.2, config: a.conf }\n  B: { address: 10.0.0.2, config: a.conf }",
      /:3: error: A and B have the same address/,
    ],
    ["servers:\n  ../A: { address: 10.0.0.2, config: a.conf }", /:2: error: "..\/A" cannot be a server's name/],
    ["servers:\n  A: { address: 10.0.0.2, config: b.conf }", /:2: error: there is no config .*b\.conf/],
    ["resolver: B\nservers:\n  A: { address: 10.0.0.2, config: a.conf }", /:1: error: the lab has no server B/],
    ["servers:\n  A:\n    address: 10.0.0.2\n   config: a.conf", /:4: error: /],
  ])("%j", (text, expected) => {
    const problems = new Problems();
    readTopology(nodeFiles, join(scratch({ "t.yaml": text, "a.conf": "" }), "t.yaml"), problems);
    expect(problems.list.map(formatProblem).join("\n")).toMatch(expected);
  });
});

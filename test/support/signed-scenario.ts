// One seeded life of a signed zone: updates, edits, rollovers, transfers, forgers, restarts and clock jumps, on a bad network.
// It throws where one of its rules is broken. `test/lab/signed-simulation.test.ts` runs a few, and `fuzz/scenarios.ts` many.

import { deepStrictEqual, ok } from "node:assert";
import { Rcode } from "../../src/dns/message";
import { formatValue } from "../../src/dns/record";
import { RRSIG } from "../../src/dns/types";
import { labApi } from "../../src/lab/api";
import { responseOf } from "../../src/lab/client";
import { simulateLab } from "../../src/lab/simulated";
import { openTopology } from "../../src/lab/topology/topology";
import { MemoryFiles } from "../../src/runtime/memory/files";
import { seededRandom } from "../../src/runtime/random";
import { Primary } from "../../src/server/zones/primary";
import { IxfrReader, ZoneHistory } from "../../src/transfer/ixfr";
import { keyFile, sendUpdate } from "./updates";

const [SITE, FORGED] = ["10.0.0.80", "10.6.6.6"];
const DAY = 86_400;
const BREAKS = ["expired-signatures", "early-signatures", "no-signatures", "bad-signatures", "bad-ds", "no-key"];
const UPDATE_KEY = keyFile("update");

const zoneText = (edit: number) =>
  `$TTL 20\n@ SOA ns admin 1 30 5 ${60 * DAY} 20\n@ NS ns\n@ NS ns2\nns A 10.0.1.1\nns2 A 10.0.1.2\nwww A ${SITE}\nset TXT "0 a"\nset TXT "0 b"\nedit TXT ${edit}\n`;

/** What has been seen, over all scenarios, to show that each kind of event does happen. */
export const tally = { secure: 0, failed: 0, forged: 0, updates: 0, versions: 0, ixfr: 0, rollovers: 0 };

/** Watches each version that a primary serves and that a secondary takes. It gives the function that ends the watch. */
function watchVersions(broken: string[]) {
  const served = new Set();
  const content = (zone) =>
    [zone.soa, ...zone.records]
      .map(({ name, type, ttl, data }) => `${name.key}${type} ${ttl}${data}`)
      .sort()
      .join();
  const originals = [
    [Primary.prototype, "serve"],
    [ZoneHistory.prototype, "add"],
    [IxfrReader.prototype, "finish"],
  ].map(([owner, method]) => ({ owner, method, original: owner[method] }));
  const watchers = {
    serve: (zone) => served.add(content(zone)) && tally.versions++,
    add: (zone) =>
      served.has(content(zone)) || broken.push(`a secondary has serial ${zone.serial} as no primary had it`),
    finish: () => tally.ixfr++,
  };
  for (const { owner, method, original } of originals)
    owner[method] = function (...args) {
      watchers[method](...args);
      return original.apply(this, args);
    };
  return () => {
    for (const { owner, method, original } of originals) owner[method] = original;
  };
}

export async function signedScenario(seed: number, crypto, steps: number) {
  const random = seededRandom(`signed ${seed}`);
  const pick = <T>(list: readonly T[]) => list[random(list.length)];
  const some = (...words: string[]) => words.filter(() => random(2)).join(" ");
  const transferKey = random(2) ? "a. TK transfer.key" : "";
  const fault = random(8) === 0 ? pick(BREAKS) : undefined;
  /** Nothing of such a zone may ever be given. Early signatures, though, become good once the clock has reached them. */
  const broken = fault === "early-signatures" ? undefined : fault;
  const files = new MemoryFiles(
    Object.entries({
      "topology.yaml": JSON.stringify({
        protocol: "dns",
        seed: `s${seed}`,
        servers: {
          ROOT: { address: "10.0.0.1", config: "root.conf" },
          P: { address: "10.0.1.1", config: "p.conf", faults: fault ? [fault] : [] },
          S: { address: "10.0.1.2", config: "s.conf" },
          SR: { address: "10.0.2.1", config: "sr.conf" },
        },
      }),
      "root.conf": ". DB root.zone\n. KY auto",
      "root.zone":
        "$TTL 20\n. SOA root. admin. 1 30 5 90 20\n. NS root.\nroot. A 10.0.0.1\na. NS ns.a.\na. NS ns2.a.\nns.a. A 10.0.1.1\nns2.a. A 10.0.1.2",
      "p.conf": `a. DB a.zone\na. KY auto\na. SS 10.0.1.2\na. UP update.key\n${transferKey}\nall OP rate=0 ${some("denial=nsec3", "cookies=on")}`,
      "s.conf": `a. SP 10.0.1.1\n${transferKey}`,
      "sr.conf": `root ST roots\nroot TA auto\nall OP rate=0 ${some("minimise=on", "cookies=on", "case=random", "bailiwick=off", "ports=fixed")}`,
      roots: "10.0.0.1",
      "a.zone": zoneText(0),
      "update.key": UPDATE_KEY,
      "transfer.key": keyFile("transfer"),
    }),
  );
  const violations: string[] = [];
  const unwatch = watchVersions(violations);
  const { lab, api, time, sockets, stop } = await simulateLab(files, openTopology(files, "topology.yaml"), {
    seed: String(seed),
    crypto,
  });
  const direct = labApi(lab);
  let [sent, edits] = [0, 0];
  const acknowledged: number[] = [];
  const valuesIn = (response) =>
    response.answers
      .filter(({ type }) => type !== RRSIG.code)
      .map(formatValue)
      .sort();
  const ask = async (server: string, name: string, type: string) =>
    responseOf(await direct.ask({ words: [`@${server}`, name, type], dnssec: true }));

  async function check(label = pick(["www", "www", "set", "nobody", "x.www"])) {
    const began = lab.clock.now();
    const response = await ask("SR", `${label}.a.`, label === "set" ? "TXT" : "A");
    ok(response, `the question about ${label} did not end`);
    if (response.rcode === Rcode.SERVFAIL) return void tally.failed++;
    ok(
      !broken && response.authenticData,
      `${label} came with AD ${response.authenticData}, from a zone with the fault ${broken}`,
    );
    for (const { data } of [...response.answers, ...response.authorities].filter(({ type }) => type === RRSIG.code)) {
      const { inception, expiration } = RRSIG.read(data);
      ok(
        inception <= lab.clock.now() / 1000 && expiration >= Math.floor(began / 1000),
        `${label} came with a signature that does not hold now`,
      );
    }
    const values = valuesIn(response);
    const version = Number(/\d+/.exec(values[0] ?? "")?.[0]);
    const truth = { www: [SITE], set: [`"${Math.min(version, sent)} a"`, `"${version} b"`] }[label];
    deepStrictEqual([response.rcode, values], [truth ? Rcode.NOERROR : Rcode.NXDOMAIN, truth ?? []], label);
    return ++tally.secure;
  }

  const isUp = (server: string) => lab.server(server).member !== undefined;
  const update = async () => {
    const n = ++sent;
    const lines = `delete set.a. TXT\nadd set.a. TXT "${n} a"\nadd set.a. TXT "${n} b"\nadd n${n}.a. A 10.9.0.${n}`;
    if ((await time.run(sendUpdate(lab, "P", "a.", lines, UPDATE_KEY)))?.rcode === Rcode.NOERROR) acknowledged.push(n);
  };
  const troubles = [
    update,
    update,
    update,
    () => api.stop(pick(["P", "S"])),
    () => api.restart(pick(["P", "S", "ROOT"])),
    () => api.advance(1000 * pick([19, 21, 3600, 10 * DAY, 31 * DAY])),
    () => isUp("P") && ++tally.rollovers && api.rollover(pick(["a.", "a.", "."]), pick(["zsk", "ksk"])),
    () => api.addFault("SR", `${pick(["forge-on-path", "forge-on-path", "forge-off-path"])} www.a. ${FORGED}`),
    () =>
      api.addFault(
        pick(["ROOT", "S"]),
        pick([`extra-record www.a. ${FORGED}`, `impersonate www.a. ${FORGED}`, "truncate", "cut P"]),
      ),
    () => api.addFault("P", `break-transfer ${1 + random(9)}`),
    () => api.clearFaults(pick(["SR", "S", "ROOT"])),
    () => {
      files.write("a.zone", zoneText(++edits));
      return isUp("P") && api.reload("P");
    },
  ];

  try {
    lab.history.follow((events) => {
      for (const event of events) {
        if (event.forged) tally.forged++;
        if (event.kind === "error") violations.push(`${event.server}: ${event.text}`);
      }
    });
    const loss = pick([0, 0, 10, 30]);
    const isClient = ({ address }) => address === "127.0.0.1";
    sockets.latency = (from, to) =>
      isClient(from) || isClient(to) ? 1 : random(100) < loss ? undefined : 1 + random(pick([20, 700]));
    const underWay = [];
    for (let step = 0; step < steps; step++) {
      await pick(troubles)();
      underWay.push(check().catch((error) => violations.push(error.message)));
      await time.advance(random(3000));
    }
    await time.run(Promise.all(underWay));

    // Once the faults stop, every update that was acknowledged must be everywhere.
    sockets.latency = () => 1;
    for (const server of ["SR", "S", "ROOT"]) await api.clearFaults(server);
    for (const kind of ["break-transfer", "early-signatures"]) await api.clearFaults("P", kind);
    for (const server of ["P", "S"]) if (!isUp(server)) await api.start(server);
    await api.advance(61_000);
    await time.advance(100);
    for (const server of ["P", "S"]) {
      const [{ lines }] = await api.zones(server, 1000);
      const kept = [...acknowledged.map((n) => `A 10.9.0.${n} `), `TXT "${edits}" `];
      deepStrictEqual(
        kept.filter((part) => !lines.some((line) => line.includes(part))),
        [],
        `lost on ${server}`,
      );
    }
    ok(Boolean(await time.run(check("www"))) === !broken, "the zone did not come right");
    tally.updates += acknowledged.length;
    deepStrictEqual(violations, []);
  } finally {
    await stop();
    unwatch();
  }
}

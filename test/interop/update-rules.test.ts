// Which updates are taken, ignored and refused, held to BIND.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { formatRecord } from "../../src/dns/record";
import { formatGeneric, typeName } from "../../src/dns/types";
import { ask, responseOf } from "../../src/lab/client";
import { readUpdates, UpdateClient } from "../../src/lab/update-client";
import { nodePlatform } from "../../src/node/platform";
import { seededRandom } from "../../src/runtime/random";
import { workspace } from "../support/command";
import { noTools } from "../support/outside";
import { KEY, PORTS, startPeer } from "../support/peers";
import { masterFile } from "../support/zones";

const SEEDS = Number(process.env.DNSLAB_SEEDS ?? 600);
const ZONE = "$TTL 300\n@ SOA ns admin 1 100 10 1000 60\n@ NS ns\nns A 127.0.0.1\n";
const SERVERS = ["127.0.0.2:5300", `127.0.0.1:${PORTS.plain}`];

async function both() {
  const space = workspace({ "a.zone": ZONE, "p.conf": "a.test. DB a.zone\na.test. SS 127.0.0.1\na.test. UP key" });
  await startPeer(space, "BIND", ZONE);
  await space.server("p.conf --listen 127.0.0.2");
  const each = (work) => Promise.all(SERVERS.map(work));
  const run = (command) =>
    each(async (server) => {
      const client = new UpdateClient({ server, key: KEY, tcp: true }, undefined, nodePlatform);
      const { status, reason } = await client.run(command);
      return status ?? reason;
    });
  return {
    run,
    send: (lines: string) => run(readUpdates(`zone a.test\nttl 300\n${lines}\nsend`, "script")[0]),
    zones: () =>
      each(async (server) => {
        const { answers } = responseOf(await ask({ words: [server, "a.test", "AXFR"] }, undefined, nodePlatform));
        return answers
          .slice(1, -1)
          .map((record) => formatRecord(record).toLowerCase())
          .sort();
      }),
  };
}

describe.skipIf(noTools("the rules of updates", "named", "openssl"))("as in BIND", () => {
  test("updates of delegations, name servers and their addresses have the same codes, and leave the same zone", async () => {
    const { send, zones } = await both();
    const random = seededRandom("cuts");
    const pick = (list) => list[random(list.length)];
    const line = () => {
      const name = pick(["a.test", "ns.a.test", "ns2.a.test", "kid.a.test", "ns.kid.a.test"]);
      const record = pick([
        ...["ns.a.test", "ns2.a.test", "ns.kid.a.test", "ns.b.test"].map((host) => `NS ${host}`),
        "A 192.0.2.1",
        "A 127.0.0.1",
        "AAAA ::1",
        "CNAME b.test",
        `DS 1 13 2 ${"ab".repeat(32)}`,
        "DNAME b.test",
        "MD b.test",
        "KEY 256 3 13 AAAA",
      ]);
      // A wildcard gets no address: in BIND, a record that is ignored still hides it until the update is over.
      if (random(20) === 0) return "add *.a.test NS ns.b.test";
      return pick([
        `add ${name} ${record}`,
        `add ${name} ${record}`,
        `del ${name} ${pick([record, record.split(" ")[0], ""])}`,
      ]);
    };
    for (let i = 0; i < SEEDS; i++) {
      const lines = Array.from({ length: 1 + random(3) }, line).join("\n");
      const [before] = await zones();
      const [ours, theirs] = await send(lines);
      const [our, their] = await zones();
      expect([ours, our], `${lines}\n\non:\n${before.join("\n")}\n`).toEqual([theirs, their]);
    }
  }, 600_000);

  test("a value of any type that BIND finds malformed is never taken, and a sound one always is", async () => {
    const { run } = await both();
    const random = seededRandom("values");
    const { zone } = masterFile(readFileSync(join(__dirname, "../support/every-type.zone"), "utf8"));
    const samples = zone.records.filter(({ type }) => !/^(RRSIG|NSEC3?|NSEC3PARAM|NS|MD|MF)$/.test(typeName(type)));
    const [{ update }] = readUpdates("zone a.test\ndel x.a.test\nsend", "script");
    const differences = [];
    for (let i = 0; i < samples.length + 5 * SEEDS; i++) {
      const { data, type } = samples[i % samples.length];
      const at = random(data.length + 1);
      const byte = String.fromCharCode([0, 1, 2, 3, 92, 255, random(256)][random(7)]);
      const mutants = [data.slice(0, at), data.slice(0, at) + byte + data.slice(at + 1), data + byte];
      const record = {
        ...update.changes[0],
        class: 1,
        ttl: 60,
        type,
        data: i < samples.length ? data : mutants[random(3)],
      };
      const codes = await run({ kind: "send", update: { ...update, changes: [...update.changes, record] } }).catch(
        () => [],
      );
      // BIND says SERVFAIL of a kind of gateway that it does not know.
      if (codes[0] !== codes[1]?.replace("SERVFAIL", "FORMERR"))
        differences.push(
          `${typeName(type)} ${codes} ${formatRecord(record).slice(0, 150)} ${formatGeneric(record.data).slice(0, 40)}`,
        );
    }
    expect([...new Set(differences)].sort()).toEqual([]);
  }, 600_000);

  test.each([
    ["add x.a.test TLSA \\# 3 030101", "FORMERR"],
    ["add x.a.test SSHFP \\# 2 0101", "FORMERR"],
    ['add x.a.test NAPTR 1 1 "u" "e" "!^(.*)$!sip:\\\\2!" .', "FORMERR"],
    ['add x.a.test NAPTR 1 1 "u" "e" "!^(.*)$!sip:\\\\1!" .', "NOERROR"],
    ["del ns.a.test A", "REFUSED"],
    ["add a.test NSEC3PARAM 1 0 151 -", "REFUSED"],
  ])("%s gets %s", async (line, code) => {
    expect(await (await both()).send(line)).toEqual([code, code]);
  });
});

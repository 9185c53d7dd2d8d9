// Generated named.conf files, held to named-checkconf and to named. DNSLAB_CONFIGS=1000 and DNSLAB_SERVERS=200 run more.

import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { checkFile } from "../../src/check/file";
import { extendedErrorOf, OWN_EDNS, rcodeName } from "../../src/dns/message";
import { formatRecord } from "../../src/dns/record";
import { NS } from "../../src/dns/types";
import { decodeWire } from "../../src/formats/messages/wire-decode";
import { formatProblem, Problems } from "../../src/formats/problems";
import { keyOf } from "../../src/lab/client-key";
import { readUpdates, UpdateClient } from "../../src/lab/update-client";
import { nodeFiles } from "../../src/node/files";
import { nodePlatform } from "../../src/node/platform";
import { exchange } from "../../src/runtime/exchange";
import { directRoutes } from "../../src/runtime/routes";
import { createRuntime } from "../../src/runtime/runtime";
import { TsigSession } from "../../src/transfer/tsig";
import { query } from "../support/client";
import { workspace } from "../support/command";
import { scratch } from "../support/files";
import { under } from "../support/imported";
import { CLIENTS, damagedConfig, KEYS, PEER_FILES, PEERS, soundConfig } from "../support/named-configs";
import { noTools } from "../support/outside";

const FIRST = Number(process.env.DNSLAB_FIRST_SEED ?? 0);
const seeds = (count: number) => Array.from({ length: count }, (_, i) => FIRST + i);

describe.skipIf(noTools("named.conf against named-checkconf", "named-checkconf"))("check", () => {
  test.each(seeds(Number(process.env.DNSLAB_CONFIGS ?? 100)))("agrees with named-checkconf on config %i", (seed) => {
    const files = seed % 5 === 0 ? soundConfig(seed) : damagedConfig(seed);
    const folder = scratch(files);
    const theirs = spawnSync("named-checkconf", ["named.conf"], { cwd: folder, encoding: "utf8" });
    const problems = new Problems();
    checkFile(nodeFiles, join(folder, "named.conf"), problems);
    // named-checkconf opens no zone's file, and `check` does.
    const lines = files["named.conf"].split("\n");
    const errors = problems.list.filter(
      ({ severity, path, code, line }) =>
        severity === "error" &&
        path.endsWith("named.conf") &&
        (code !== "missing-file" || /include/.test(lines[line - 1])),
    );
    const story = `${theirs.stdout}${errors.map(formatProblem).join("\n")}\n${lines.map((line, i) => `${i + 1} ${line}`).join("\n")}`;
    expect(errors.length > 0, story).toBe(theirs.status !== 0);
    if (seed % 5 === 0) expect(errors, story).toEqual([]);
    const refused = [
      ...theirs.stdout.matchAll(
        /^named\.conf:(\d+): (?!both "recursion|.*deprecated|.*default changed|.*'also-notify' set)/gm,
      ),
    ];
    if (theirs.status !== 0 && refused.length > 0)
      expect(
        errors.map(({ line }) => line),
        story,
      ).toContain(Number(refused[0][1]));
  });
});

const [BIND_PORT, OWN_PORT] = [5400, 5401];
const QUESTIONS =
  `www.a.test A|two.a.test A|a.test MX|none.a.test A|www.a.test TXT|near.a.test A|other.a.test A|far.a.test A
  |bad.a.test A|www.sub.a.test A|www.b.test A|www.s.test A|www.keyed.test A|www.far.test A|back.far.test A|x.fwd.far.test A
  |evil.far.test A|x.ads.far.test A|free.ads.far.test A|garden.far.test A|garden.far.test MX|moved.far.test A|none.test A
  |1.1.168.192.in-addr.arpa PTR|1.2.168.192.in-addr.arpa PTR`
    .split("|")
    .map((text) => text.trim());
/** All of these addresses are this namespace's own, though no interface has them. So `localnets` does not match them. */
const routes = (verb: string) => {
  for (const network of ["10.77.0.0/16", "198.18.0.0/15"])
    expect(spawnSync("ip", ["route", verb, "local", network, "dev", "lo"]).status).toBe(0);
};

type Sender = { from: string; key?: string; recursive?: boolean };

/** Where no view matches, named does not sign its REFUSED. So that counts as a response too. */
async function askAt(port: number, words: string, { from, key, recursive = false }: Sender) {
  const [name, type] = words.split(" ");
  const runtime = createRuntime(directRoutes({ port, protocol: "dns" }, from), nodePlatform);
  const asked = query(name, type, { recursionDesired: recursive, edns: OWN_EDNS });
  const outcome = await exchange(runtime, {
    server: { address: "127.0.0.1", port, protocol: "dns" },
    query: asked,
    timeoutMs: 10_000,
    afterBadReplyMs: 1,
    only: type === "AXFR" ? "tcp" : undefined,
    signer: key && (() => new TsigSession(runtime, keyOf({ key }))),
    task: runtime.events.task(),
  });
  if (!("packet" in outcome)) throw new Error(`${words} from ${from} to port ${port}: ${JSON.stringify(outcome)}`);
  return decodeWire(outcome.packet.bytes);
}

describe.skipIf(noTools("named.conf against named", "named", "ip"))("a server", () => {
  beforeAll(() => routes("add"));
  afterAll(() => routes("del"));

  test.each(seeds(Number(process.env.DNSLAB_SERVERS ?? 8)))("answers as named does with config %i", async (seed) => {
    const quiet = ["pid-file none;", "session-keyfile none;", "listen-on-v6 { none; };", "qname-minimization off;"];
    const files = soundConfig(seed, [...quiet, `listen-on port ${BIND_PORT} { 127.0.0.1; };`]);
    const space = workspace({ ...PEER_FILES, ...under("theirs", files), ...under("ours", files) });
    await Promise.all(
      ["root", "child", "forwarder"].map((peer) =>
        space.server(`${peer}/named.conf --listen ${PEERS[peer]}:${PEERS.port} --no-query-log`),
      ),
    );
    const named = space.launch("named", ["-g", "-n", "1", "-c", "named.conf"], { cwd: join(space.folder, "theirs") });
    const own = await space.server(
      `ours/named.conf --listen 127.0.0.1:${OWN_PORT} --peer-port ${PEERS.port} --no-query-log`,
    );
    const copies = files["named.conf"].match(/type (slave|secondary)/g)?.length ?? 0;
    await named.printed(/running$/m);
    await expect.poll(() => named.stderr.match(/Transfer status/g)?.length ?? 0).toBeGreaterThanOrEqual(copies);
    await expect.poll(() => own.stdout.match(/ (ZT|EZ) /g)?.length ?? 0).toBeGreaterThanOrEqual(copies);

    const differences: string[] = [];
    const compare = async (words: string, request: Sender) => {
      const [theirs, ours] = await Promise.all([BIND_PORT, OWN_PORT].map((port) => askAt(port, words, request)));
      const reason = (ours && extendedErrorOf(ours)?.text) ?? "";
      // docs/bind.md lists these: with no recursion, named gives what it has of the way, and dnslab refuses.
      const mayLackPart = !theirs.recursionAvailable || request.recursive === false;
      if (mayLackPart && reason.startsWith("the answer is not in the cache")) return;
      // And a response policy has named follow an alias into another of its zones with no recursion, too.
      if (mayLackPart && words.startsWith("other.") && files["named.conf"].includes("response-policy")) return;
      const isOwn = /AXFR/.test(words) || (ours.authoritative && ours.answers.length < 2);
      const gist = ({ rcode, authoritative, recursionAvailable, answers, authorities }) =>
        [
          rcodeName(rcode),
          /AXFR/.test(words) ? "" : `ra=${recursionAvailable}`,
          reason.includes("response policy") || rcode === 2 ? "" : `aa=${authoritative}`,
          ...(rcode === 2 ? [] : answers.map((record) => formatRecord({ ...record, ttl: 0 })).sort()),
          ...(isOwn && theirs.authoritative
            ? authorities.flatMap(({ name, type }) =>
                name.isRoot && type === NS.code ? [] : `+${name} ${type}`.toLowerCase(),
              )
            : []),
        ].join(" | ");
      if (gist(theirs) !== gist(ours))
        differences.push(
          `${words} ${JSON.stringify({ ...request, key: request.key?.slice(5, 7) })}\n  named  ${gist(theirs)}\n  dnslab ${gist(ours)} (${reason})`,
        );
    };

    const senders = CLIENTS.flatMap((from, i) => [{ from }, { from, key: KEYS[(i + seed) % 2] }]);
    for (const sender of senders) {
      for (const question of QUESTIONS)
        for (const recursive of [true, false]) await compare(question, { ...sender, recursive });
      for (const zone of ["a.test", "b.test", "s.test", "none.test"]) await compare(`${zone} AXFR`, sender);
    }
    for (const [i, sender] of senders.entries())
      for (const zone of ["a.test", "b.test", "s.test"]) {
        const name = `${i % 3 === 0 ? "new" : `h${i}`}.${zone}`;
        const [command] = readUpdates(`zone ${zone}\nadd ${name} 60 A 10.5.5.${i}\nsend`, "update");
        const [theirs, ours] = await Promise.all(
          [BIND_PORT, OWN_PORT].map((port) =>
            new UpdateClient({ ...sender, port }, undefined, nodePlatform).run(command),
          ),
        );
        const isUnsigned = theirs.status === null && /no view matches/.test(ours.reason);
        if (theirs.status !== ours.status && !isUnsigned)
          differences.push(`update ${name} ${sender.from}: ${theirs.status}, ${JSON.stringify(ours)}`);
        await compare(`${name} A`, { ...sender, recursive: true });
      }
    expect(differences.slice(0, 8).join("\n"), files["named.conf"]).toBe("");
  });
});

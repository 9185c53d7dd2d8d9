// DNSSEC beside BIND and Unbound. DNSLAB_SEEDS=400 compares more spoiled zones.

import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { Catalog } from "../../src/authority/catalog";
import { checkSignedZone } from "../../src/check/dnssec";
import { DNSSEC_EDNS, extendedErrorOf, Rcode, rcodeName } from "../../src/dns/message";
import { Name } from "../../src/dns/name";
import { CODECS } from "../../src/formats/messages/codec";
import { responseTo } from "../../src/formats/messages/response";
import { Problems } from "../../src/formats/problems";
import { zoneFrom } from "../../src/formats/zones/zone-builder";
import { nodeCrypto } from "../../src/node/crypto";
import { nodeSockets } from "../../src/node/net/sockets";
import { FAULT_KINDS } from "../../src/server/faults";
import { askSocket, query } from "../support/client";
import { workspace } from "../support/command";
import { ROOT } from "../support/files";
import { noTools } from "../support/outside";
import {
  CHILD_SERVER,
  PARENT_SERVER,
  ROOT_SERVER,
  SAMPLE_QUESTIONS,
  SAMPLE_ZONE,
  SPOILER_COUNT,
  signedByBind,
  spoiledCase,
} from "../support/spoiled";
import { startUnbound } from "../support/unbound";

const [FIRST, SEEDS] = [Number(process.env.DNSLAB_FIRST_SEED ?? 0), Number(process.env.DNSLAB_SEEDS ?? SPOILER_COUNT)];
const BATCH = 2 * SPOILER_COUNT;

const verdictOf = (response) =>
  !response
    ? "silent"
    : response.rcode === Rcode.SERVFAIL
      ? "bogus"
      : `${response.authenticData ? "secure" : "insecure"} ${rcodeName(response.rcode)}`;
const withDo = (name, type) => query(name, type, { recursionDesired: true, edns: DNSSEC_EDNS });

describe.skipIf(noTools("the DNSSEC tests", "dnssec-signzone", "dnssec-verify", "unbound", "delv", "dig"))(
  "DNSSEC",
  () => {
    test.each([
      ["ECDSAP256SHA256", ""],
      ["ECDSAP384SHA384", "--nsec3"],
      ["ED25519", "--opt-out"],
      ["RSASHA256", "--nsec3"],
      ["RSASHA512", ""],
    ])("BIND accepts a zone that dnslab signs with %s %s, and signs with dnslab's keys", async (algorithm, flag) => {
      const everyType = readFileSync(join(ROOT, "test/support/every-type.zone"), "utf8").replace(
        /^.*\s(RRSIG|NSEC3?(PARAM)?|C?DNSKEY|C?DS)\s.*$/gm,
        "",
      );
      const space = workspace({
        zone: `${everyType}\n$ORIGIN types.example.\n${SAMPLE_ZONE.replace(/^(@|ns|www|alias|Mail|moved) .*$/gm, "")}`,
      });
      const ksk = (await space.run(`keygen types.example --ksk --algorithm ${algorithm} --keys keys`)).stdout.trim();
      await space.run(`keygen types.example --algorithm ${algorithm} --keys keys`);
      expect(statSync(join(space.folder, `${ksk}.private`)).mode & 0o777).toBe(0o600);
      const signed = await space.run(`sign zone --origin types.example --keys keys ${flag}`);
      expect(signed.code, signed.stderr).toBe(0);
      space.write({ signed: signed.stdout });
      expect(await space.exec("dnssec-verify", ["-o", "types.example", "signed"])).toMatchObject({ code: 0 });
      expect((await space.run(`ds ${ksk}.key`)).stdout).toBe(
        (await space.exec("dnssec-dsfromkey", ["-2", ksk])).stdout,
      );
      const byBind = await space.exec("dnssec-signzone", [
        "-S",
        "-K",
        "keys",
        "-o",
        "types.example",
        "-f",
        "theirs",
        "zone",
      ]);
      expect(byBind.code, byBind.stderr).toBe(0);
      for (const file of ["signed", "theirs"]) {
        const { findings } = await space.json(`check ${file} --origin types.example`);
        expect(findings.filter(({ code }) => /signature|denial|dnskey/.test(code))).toEqual([]);
      }
    });

    test.each(["RSASHA256", "ED25519", "ECDSAP384SHA384"])("dnslab signs with BIND's %s keys", async (algorithm) => {
      const space = workspace();
      const { folder } = signedByBind(space.folder, "z.", SAMPLE_ZONE, [algorithm]);
      space.write({ signed: (await space.run(`sign ${folder}/zone --origin z --keys ${folder}`)).stdout });
      expect(await space.exec("dnssec-verify", ["-o", "z", "signed"])).toMatchObject({ code: 0 });
    });

    test("Unbound and delv validate the signed lab, and each of its faults gets the same verdict from both resolvers", async () => {
      const space = workspace();
      for (const address of ["11.0.1", "12.0.1", "12.0.2", "13.0.1", "13.0.2", "13.1.1"]) {
        // Unbound follows glue to port 53.
        const relay = await nodeSockets.bind({ address: `127.${address}`, port: 53 }, async (bytes, from) => {
          const asked = CODECS.dns.decode(bytes);
          const response = await askSocket(`127.${address}`, 5300, asked);
          if (response) relay.send(CODECS.dns.encode({ ...response, id: asked.id }).bytes, from);
        });
        onTestFinished(relay.close);
      }
      await space.up("signed --single-process");
      const ksk = (await space.run("query ROOT . DNSKEY --short")).stdout
        .split("\n")
        .find((line) => line.startsWith("257"));
      const [flags, protocol, algorithm, key] = ksk.split(" ");
      space.write({ anchor: `trust-anchors { . static-key ${flags} ${protocol} ${algorithm} "${key}"; };` });
      const delv = async (words) =>
        (await space.exec("delv", ["-a", "anchor", "-p", "5300", "@127.14.0.2", ...words.split(" ")])).stdout;
      for (const words of [
        "www.example.com",
        "shop.example.com",
        "x.users.example.com",
        "no.example.com",
        "no.example.net",
        "www.example.net MX",
      ])
        expect(await delv(words), words).toContain("fully validated");
      expect(await delv("www.example.org")).toContain("unsigned answer");

      const names = [
        "www.example.com",
        "no.example.com",
        "shop.example.com",
        "blog.example.com",
        "x.users.example.com",
        "no.example.net",
        "no.net",
      ];
      for (const fault of ["", ...FAULT_KINDS.filter((kind) => /signatures|ds|key|proof/.test(kind))]) {
        await space.run("fault --clear");
        if (fault) await space.run(`fault NS1-EXAMPLE ${fault}`);
        await space.run("cache --flush");
        const unbound = await startUnbound(
          space,
          "127.11.0.1",
          `aggressive-nsec: no\n  trust-anchor: ". DNSKEY ${ksk}"`,
        );
        const verdicts = async (ask) => (await Promise.all(names.map((name) => ask(withDo(name, "A"))))).map(verdictOf);
        const ours = await verdicts((asked) => askSocket("127.14.0.1", 5300, asked));
        expect(await verdicts(unbound), fault).toEqual(ours);
        expect(ours[1], fault).toBe({ "": "secure NXDOMAIN", "no-ds": "insecure NXDOMAIN" }[fault] ?? "bogus");
        await unbound.stop();
      }
    });

    const batches = Array.from({ length: Math.ceil(SEEDS / BATCH) }, (_, i) => FIRST + i * BATCH);
    test.each(batches)(
      "from seed %i, the verdicts on spoiled zones are Unbound's, and check sees each fault",
      async (first) => {
        const space = workspace();
        const cases = Array.from({ length: Math.min(BATCH, FIRST + SEEDS - first) }, (_, i) =>
          spoiledCase(space.folder, first + i),
        );
        const rootText = `$TTL 300\n@ SOA root. admin. 1 100 10 1000 60\n@ NS root.\nroot. A ${ROOT_SERVER}\n${cases.map(({ rootLines }) => rootLines).join("")}`;
        const root = signedByBind(space.folder, ".", rootText, ["ECDSAP256SHA256"]);
        const hosted = {
          [ROOT_SERVER]: [zoneFrom(Name.root, root.records)],
          [PARENT_SERVER]: cases.map(({ zone }) => zone),
          [CHILD_SERVER]: cases.flatMap(({ children }) => children),
        };
        for (const [address, zones] of Object.entries(hosted)) {
          const catalog = new Catalog(zones.map((zone) => ({ origin: zone.origin, zone })));
          const socket = await nodeSockets.bind({ address, port: 53 }, (bytes, from) => {
            const asked = CODECS.dns.decode(bytes);
            socket.send(
              CODECS.dns.encode(responseTo(asked, catalog.answer(asked.questions[0], nodeCrypto), "dns")).bytes,
              from,
            );
          });
          onTestFinished(socket.close);
        }
        // Each question is judged by its own response, and not by what another's proof implies.
        const settings = `aggressive-nsec: no\n  harden-below-nxdomain: no\n  neg-cache-size: 0\n  trust-anchor: "${root.ds().trim()}"`;
        const unbound = await startUnbound(space, ROOT_SERVER, settings);
        space.write({ "r.conf": "root ST roots\nroot TA anchor", roots: ROOT_SERVER, anchor: root.ds() });
        await space.server("r.conf --listen 127.0.0.1:5455 --protocol dns --peer-port 53");

        const differences = [];
        const tally = {};
        for (const { origin, title, zone, isSpoiled } of cases) {
          let isBogus = false;
          for (const [label, type] of SAMPLE_QUESTIONS) {
            const asked = withDo(label === "@" ? origin : `${label}.${origin}`, type);
            const [theirs, ours] = await Promise.all([unbound(asked), askSocket("127.0.0.1", 5455, asked)]);
            tally[verdictOf(theirs)] = (tally[verdictOf(theirs)] ?? 0) + 1;
            isBogus ||= verdictOf(ours) === "bogus";
            if (verdictOf(ours) !== verdictOf(theirs))
              differences.push(
                `${title} ${label} ${type}: ${verdictOf(ours)} (${extendedErrorOf(ours)?.text}), but Unbound ${verdictOf(theirs)}`,
              );
          }
          const problems = new Problems();
          checkSignedZone(zone, () => ({ path: "zone", line: 0 }), { crypto: nodeCrypto, now: Date.now() }, problems);
          if (!isSpoiled) expect([isBogus, problems.errors], title).toEqual([false, 0]);
          else if (isBogus && !/ DS (of|beside)|all signatures|keys' signature/.test(title))
            expect(problems.errors, title).toBeGreaterThan(0);
        }
        console.log(JSON.stringify(tally));
        expect(differences).toEqual([]);
      },
    );
  },
);

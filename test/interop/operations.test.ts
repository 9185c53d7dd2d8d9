// TSIG, updates, IXFR, TLS and cookies, with other people's tools and servers.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { seededRandom } from "../../src/runtime/random";
import { workspace } from "../support/command";
import { noTools } from "../support/outside";

const SEEDS = Number(process.env.DNSLAB_SEEDS ?? 150);
/** Large enough for a transfer of several messages, each of which is signed. */
const zone = (serial: number, more = "", hosts = 4000) =>
  `$TTL 300\n@ SOA ns admin ${serial} 100 10 1000 60\n@ NS ns\nns A 127.0.0.2\n${Array.from({ length: hosts }, (_, i) => `h${i} TXT "${"x".repeat(30)}"\n`).join("")}${more}\n`;

const named = (folder: string, lines: string) =>
  `options { directory "${folder}"; listen-on port 5400 { 127.0.0.1; }; listen-on-v6 { none; }; pid-file none; session-keyfile none;
   dnssec-validation no; recursion no; notify-delay 0; notify explicit; check-names primary ignore; check-integrity no; max-ixfr-ratio unlimited; };
   controls { }; include "${folder}/key"; zone "a.test" { ${lines} };`;

const knot = (folder: string, secret: string, lines: string) => `server:
  listen: 127.0.0.1@5400
  rundir: ${folder}
log:
  - target: stderr
    any: info
database:
  storage: ${folder}
key:
  - id: shared
    algorithm: hmac-sha256
    secret: ${secret}
remote:
  - id: dnslab
    address: 127.0.0.2@5300
    key: shared
acl:
  - id: signed
    key: shared
    action: [transfer, notify, update]
zone:
  - domain: a.test
    storage: ${folder}
    acl: signed
    zonefile-sync: -1
${lines}
`;

const PEERS = {
  BIND: {
    command: ["named", "-g", "-n", "1", "-c", "peer.conf"],
    secondary: (folder) => named(folder, "type secondary; primaries { 127.0.0.2 port 5300 key shared; };"),
    primary: (folder) =>
      named(
        folder,
        'type primary; file "peer.zone"; allow-update { key shared; }; allow-transfer { key shared; }; also-notify { 127.0.0.2 port 5300 key shared; };',
      ),
  },
  Knot: {
    command: ["knotd", "-c", "peer.conf"],
    secondary: (folder, secret) => knot(folder, secret, "    master: dnslab"),
    primary: (folder, secret) => knot(folder, secret, "    file: peer.zone\n    notify: dnslab"),
  },
};
const [OURS, THEIRS] = ["127.0.0.2 5300", "127.0.0.1 5400"];

async function setUp(files, algorithm = "hmac-sha256") {
  const space = workspace(files);
  const key = (await space.exec("tsig-keygen", ["-a", algorithm, "shared"])).stdout;
  space.write({ key });
  const dig = async (server: string, args: string) =>
    (await space.exec("dig", `@${server.replace(" ", " -p ")} +tries=1 +time=5 ${args}`.split(" "))).stdout;
  return {
    ...space,
    dig,
    secret: /secret "(.*)"/.exec(key)[1],
    whole: async (server: string) =>
      (await dig(server, "-k key a.test AXFR +noall +answer"))
        .split("\n")
        .filter((line) => line && !line.includes("TSIG"))
        .sort(),
    update(server: string, lines: string, flags = ["-k", "key"]) {
      space.write({ script: `server ${server}\nzone a.test\nttl 300\ncheck-names off\n${lines}\nsend\n` });
      return space.exec("nsupdate", [...flags, "script"]);
    },
  };
}
const PRIMARY = "a.test. DB a.zone\na.test. SS 127.0.0.1:5400\na.test. TK key\na.test. UP key";

describe.skipIf(noTools("the tests of updates, TSIG and TLS", "named", "knotd", "kdig", "nsupdate", "openssl", "curl"))(
  "today's DNS",
  () => {
    describe.each(Object.entries(PEERS))("%s", (_, peer) => {
      test("follows dnslab's updates and edits by signed IXFR", async () => {
        const space = await setUp({ "a.zone": zone(1), "p.conf": PRIMARY });
        space.write({ "peer.conf": peer.secondary(space.folder, space.secret) });
        const primary = await space.server("p.conf --listen 127.0.0.2");
        space.launch(peer.command[0], peer.command.slice(1));
        await expect.poll(() => space.dig(THEIRS, "ns.a.test +short")).toBe("127.0.0.2\n");
        expect((await space.update(OURS, "del h1.a.test\nadd new.a.test A 192.0.2.1")).code).toBe(0);
        await expect.poll(() => space.dig(THEIRS, "new.a.test +short")).toBe("192.0.2.1\n");
        space.write({ "a.zone": zone(10, "edit A 192.0.2.2") });
        primary.child.kill("SIGHUP");
        await expect.poll(() => space.dig(THEIRS, "edit.a.test +short")).toBe("192.0.2.2\n");
        expect(await space.whole(THEIRS)).toEqual(await space.whole(OURS));
        await primary.printed(/IXFR.*IXFR/s);
        expect((await space.dig(OURS, "-k key a.test IXFR=1 +noall +answer")).split("\n").length).toBeLessThan(15);
        expect(await space.dig(OURS, "a.test AXFR")).toContain("Transfer failed");
      });

      test("is followed by dnslab, by signed IXFR", async () => {
        const space = await setUp({
          "peer.zone": zone(1),
          "s.conf": "a.test. SP 127.0.0.1:5400\na.test. SS 127.0.0.1\na.test. TK key",
        });
        space.write({ "peer.conf": peer.primary(space.folder, space.secret) });
        space.launch(peer.command[0], peer.command.slice(1));
        const secondary = await space.server("s.conf --listen 127.0.0.2 --protocol dns");
        await expect.poll(() => space.dig(OURS, "ns.a.test +short")).toBe("127.0.0.2\n");
        expect((await space.update(THEIRS, "del h1.a.test\nadd new.a.test A 192.0.2.1")).code).toBe(0);
        await expect.poll(() => space.dig(OURS, "new.a.test +short")).toBe("192.0.2.1\n");
        expect(await space.whole(OURS)).toEqual(await space.whole(THEIRS));
        await secondary.printed(/IXFR/);
        expect(secondary.stdout).not.toContain("ixfr-failed");
      });
    });

    test("generated updates have the same codes, and leave the same zone, as in BIND", async () => {
      const space = await setUp({ "a.zone": zone(1, "", 0), "peer.zone": zone(1, "", 0), "p.conf": PRIMARY });
      space.write({ "peer.conf": PEERS.BIND.primary(space.folder) });
      space.launch("named", PEERS.BIND.command.slice(1));
      await space.server("p.conf --listen 127.0.0.2");
      await expect.poll(() => space.dig(THEIRS, "ns.a.test +short")).toBe("127.0.0.2\n");
      const random = seededRandom("updates");
      const pick = (list) => list[random(list.length)];
      const line = () => {
        const name = pick(["a.test", "x.a.test", "X.a.test", "y.x.a.test", "z.a.test", "*.z.a.test"]);
        const record = pick([
          "A 192.0.2.1",
          "A 192.0.2.2",
          'TXT "t"',
          "CNAME elsewhere.test.",
          "CNAME other.test.",
          "MX 1 mail.test.",
          "AAAA ::1",
        ]);
        const [type] = record.split(" ");
        return pick([
          ...Array(4).fill(`add ${name} ${pick([60, 300])} ${record}`),
          `del ${name} ${pick([record, type, "", "SOA"])}`,
          `del ${name} ${record}`,
          pick([
            `prereq ${pick(["yx", "nx"])}domain ${name}`,
            `prereq ${pick(["yx", "nx"])}rrset ${name} ${type}`,
            `prereq yxrrset ${name} ${record}`,
          ]),
        ]);
      };
      const content = async (server) =>
        (await space.whole(server))
          .filter((each) => !each.includes("SOA"))
          .map((each) => each.toLowerCase())
          .sort();
      for (let i = 0; i < SEEDS; i++) {
        const lines = Array.from({ length: 1 + random(4) }, line).join("\n");
        expect((await space.update(OURS, lines)).stderr, lines).toBe((await space.update(THEIRS, lines)).stderr);
        if (i % 5 === 4) expect(await content(OURS), `up to update ${i}:\n${lines}`).toEqual(await content(THEIRS));
      }
    }, 600_000);

    test.each(["hmac-md5", "hmac-sha1", "hmac-sha224", "hmac-sha384", "hmac-sha512"])(
      "an update signed with %s survives SIGKILL, and an unsigned one is refused",
      async (algorithm) => {
        const space = await setUp({ "a.zone": zone(1, "", 0), "p.conf": PRIMARY }, algorithm);
        const first = await space.server("p.conf --listen 127.0.0.2");
        expect((await space.update(OURS, "add no.a.test A 192.0.2.1", [])).stderr).toContain("REFUSED");
        expect((await space.update(OURS, "add new.a.test A 192.0.2.1", ["-v", "-k", "key"])).code).toBe(0);
        await first.stop("SIGKILL");
        await space.server("p.conf --listen 127.0.0.2");
        expect(await space.dig(OURS, "+short new.a.test no.a.test a.test SOA")).toMatch(/^192.0.2.1\n\S+ \S+ 2 /);
        expect(readFileSync(join(space.folder, "a.zone"), "utf8")).toBe(zone(1, "", 0));
      },
    );

    test("kdig, curl, query and a forwarder ask over TLS and HTTPS, and check the certificate", async () => {
      const space = await setUp({
        "a.zone": zone(1, "", 0),
        "p.conf": "a.test. DB a.zone",
        "r.conf": "root ST roots\na.test. DD 127.0.0.2",
        roots: "127.0.0.2",
      });
      const request =
        "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout k.pem -out c.pem -subj /CN=r -addext subjectAltName=DNS:r.test";
      await space.exec("openssl", request.split(" "));
      await space.server("p.conf --listen 127.0.0.2");
      await space.server("r.conf --protocol dns --tls-port 8853 --https-port 8443 --cert c.pem --key k.pem");
      for (const [way, port] of [
        ["tls", 8853],
        ["https", 8443],
        ["https-get", 8443],
      ]) {
        const asked = await space.exec(
          "kdig",
          `@127.0.0.1 -p ${port} +${way} +tls-ca=c.pem +tls-hostname=r.test +short ns.a.test`.split(" "),
        );
        expect(asked.stdout, way).toBe("127.0.0.2\n");
      }
      const curl = await space.exec("curl", ["-ski", "--noproxy", "*", "https://127.0.0.1:8443/dns-query?dns=AA"]);
      expect(curl.stdout).toMatch(/^HTTP\/2 400/);
      const get = async (path: string) =>
        (await space.exec("curl", ["-ski", "--noproxy", "*", `https://127.0.0.1:8443${path}`])).stdout;
      const [, offered] = /JSON form.*\n(\S+)/.exec(await get("/dns-query?name=ns.a.test&type=A"));
      expect(await get(offered)).toMatch(/^HTTP\/2 200.*max-age=[1-9]/s);
      for (const [i, [way, port]] of [
        ["tls", 8853],
        ["https", 8443],
      ].entries()) {
        const query = (flags: string) => space.run(`query 127.0.0.1:${port} ns.a.test --short --${way} ${flags}`);
        expect((await query("--ca c.pem --tls-name r.test")).stdout).toBe("127.0.0.2\n");
        expect((await query("--ca c.pem")).stderr).toContain("it is not for 127.0.0.1");
        expect((await query("--tls-name r.test")).stderr).toContain("its certificate is not trusted");
        space.write({ "f.conf": `. FW 127.0.0.1:${port}\nall OP upstream=${way} upstream-name=r.test` });
        await space.server(`f.conf --listen 127.0.0.${3 + i} --protocol dns --ca c.pem`);
        expect(await space.dig(`127.0.0.${3 + i} 5300`, "ns.a.test +short")).toBe("127.0.0.2\n");
      }
    });

    test("dig takes its cookies, and a stand-alone server refuses to be weakened", async () => {
      const space = await setUp({
        "a.zone": zone(1, "", 0),
        "p.conf": "a.test. DB a.zone\nall OP cookies=on",
        "weak.conf": "a.test. DB a.zone\nall OP ports=fixed",
      });
      await space.server("p.conf --listen 127.0.0.2");
      expect(await space.dig(OURS, "+cookie ns.a.test")).toMatch(/COOKIE: [0-9a-f]{48} \(good\)/);
      expect(await space.dig(OURS, "+nocookie +ednsopt=10:0102 ns.a.test")).toContain("FORMERR");
      expect(await space.run("server weak.conf")).toMatchObject({
        code: 1,
        stderr: expect.stringContaining("weak.conf:2: error: ports=fixed"),
      });
    });
  },
);

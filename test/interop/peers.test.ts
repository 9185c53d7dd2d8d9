// dnslab among real servers, all on loopback.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { workspace } from "../support/command";
import { ROOT } from "../support/files";
import { noTools } from "../support/outside";

const EVERY_TYPE = readFileSync(join(ROOT, "test/support/every-type.zone"), "utf8");
const zone = (serial: number, body: string) => `${EVERY_TYPE.replace(/ 1 ; serial/, ` ${serial} ; serial`)}\n${body}\n`;

const named = (folder: string, options: string, zones: string) =>
  `options { directory "${folder}"; listen-on port 5400 { 127.0.0.1; }; listen-on-v6 { none; }; pid-file none; session-keyfile none;
   dnssec-validation no; notify-delay 0; check-names primary ignore; ${options} }; controls { }; ${zones}`;

const nsd = (folder: string, zoneLines: string) => `server:
  ip-address: 127.0.0.1@5400
  username: ""
  database: ""
  pidfile: ""
  zonesdir: "${folder}"
  zonelistfile: "${folder}/list"
  xfrdfile: ""
  xfrdir: "${folder}"
  xfrd-reload-timeout: 0
remote-control:
  control-enable: no
zone:
  name: types.example
${zoneLines}
`;

const PEERS = {
  BIND: {
    command: ["named", "-g", "-n", "1", "-c", "peer.conf"],
    secondary: (folder) =>
      named(folder, "recursion no;", 'zone "types.example" { type secondary; primaries { 127.0.0.2 port 5300; }; };'),
    primary: (folder) =>
      named(
        folder,
        "recursion no; notify explicit;",
        'zone "types.example" { type primary; file "zone"; also-notify { 127.0.0.2 port 5300; }; };',
      ),
  },
  NSD: {
    command: ["nsd", "-d", "-c", "peer.conf"],
    secondary: (folder) =>
      nsd(
        folder,
        "  allow-notify: 127.0.0.2 NOKEY\n  request-xfr: 127.0.0.2@5300 NOKEY\n  provide-xfr: 127.0.0.1 NOKEY",
      ),
    primary: (folder) =>
      nsd(folder, "  zonefile: zone\n  notify: 127.0.0.2@5300 NOKEY\n  provide-xfr: 127.0.0.0/8 NOKEY"),
  },
};

describe.skipIf(noTools("the tests with BIND, NSD and Unbound", "named", "nsd", "unbound", "dig"))(
  "real servers",
  () => {
    const digger = (space) => async (args: string) =>
      (await space.exec("dig", ["+tries=1", "+time=3", ...args.split(" ")])).stdout;
    // NSD folds the letter case of names.
    const whole = (text: string) =>
      text
        .replace("Mixed.Case", "mixed.case")
        .split("\n")
        .filter((line) => line && !line.startsWith(";"))
        .sort();

    describe.each(Object.entries(PEERS))("%s", (_, peer) => {
      test("is a secondary of dnslab, and follows its NOTIFY", async () => {
        const space = workspace({
          zone: zone(1, "gone A 192.0.2.1"),
          "p.conf": "types.example. DB zone\ntypes.example. SS 127.0.0.1:5400",
        });
        const dig = digger(space);
        space.write({ "peer.conf": peer.secondary(space.folder) });
        const primary = await space.server("p.conf --listen 127.0.0.2");
        space.launch(peer.command[0], peer.command.slice(1));
        await expect.poll(() => dig("@127.0.0.1 -p 5400 gone.types.example +short")).toBe("192.0.2.1\n");
        space.write({ zone: zone(2, "new A 192.0.2.2") });
        primary.child.kill("SIGHUP");
        await expect.poll(() => dig("@127.0.0.1 -p 5400 new.types.example +short")).toBe("192.0.2.2\n");
        const copy = whole(await dig("@127.0.0.1 -p 5400 types.example AXFR"));
        expect(copy.length).toBeGreaterThan(50);
        expect(copy).toEqual(whole(await dig("@127.0.0.2 -p 5300 types.example AXFR")));
      });

      test("is the primary of dnslab, which follows its NOTIFY", async () => {
        const space = workspace({
          zone: zone(1, "gone A 192.0.2.1"),
          "s.conf": "types.example. SP 127.0.0.1:5400\ntypes.example. SS 127.0.0.1",
        });
        const dig = digger(space);
        space.write({ "peer.conf": peer.primary(space.folder) });
        const primary = space.launch(peer.command[0], peer.command.slice(1));
        await space.server("s.conf --listen 127.0.0.2 --protocol dns");
        await expect.poll(() => dig("@127.0.0.2 -p 5300 gone.types.example +short")).toBe("192.0.2.1\n");
        space.write({ zone: zone(2, "new A 192.0.2.2") });
        primary.child.kill("SIGHUP");
        await expect.poll(() => dig("@127.0.0.2 -p 5300 new.types.example +short")).toBe("192.0.2.2\n");
        expect(await dig("@127.0.0.2 -p 5300 gone.types.example")).toContain("status: NXDOMAIN");
        expect(whole(await dig("@127.0.0.2 -p 5300 types.example AXFR"))).toEqual(
          whole(await dig("@127.0.0.1 -p 5400 types.example AXFR")),
        );
      });
    });

    const hints = join(ROOT, "zones/internet/root.hints");
    test.each([
      [
        "BIND",
        PEERS.BIND.command,
        (folder) => named(folder, "port 5300; empty-zones-enable no;", `zone "." { type hint; file "${hints}"; };`),
        "",
      ],
      [
        // Unbound follows glue only on port 53, where the lab also answers in native mode.
        "Unbound",
        ["unbound", "-d", "-c", "peer.conf"],
        () =>
          `server:\n interface: 127.0.0.1@5400\n username: ""\n chroot: ""\n directory: ""\n pidfile: ""\n use-syslog: no\n do-ip6: no\n do-not-query-localhost: no\n module-config: "iterator"\n root-hints: "${hints}"\n local-zone: "8.b.d.0.1.0.0.2.ip6.arpa." nodefault\n`,
        "--network native",
      ],
    ])("%s resolves through the internet lab", async (_, command, config, mode) => {
      const space = workspace();
      const dig = digger(space);
      space.write({ "peer.conf": config(space.folder) });
      await space.up(`internet --single-process ${mode}`);
      space.launch(command[0], command.slice(1));
      const short = (question: string) => dig(`@127.0.0.1 -p 5400 +short ${question}`);
      await expect.poll(() => short("example.com A")).toBe("192.0.2.10\n");
      expect(await short("shop.example.com A")).toBe("store.example.net.\nedge.example.net.\n192.0.2.90\n");
      expect(await short("www.old.example.com A")).toBe("example.org.\nwww.example.org.\n192.0.2.70\n");
      expect(await short("bob.users.example.com A")).toBe("192.0.2.80\n");
      expect(await short("_sip._udp.example.com SRV")).toBe("10 60 5060 voice.example.com.\n");
      expect(await short("-x 2001:db8::10")).toBe("example.com.\n");
      expect(await dig("@127.0.0.1 -p 5400 nobody.example.org")).toContain("status: NXDOMAIN");
    });

    test("dig gets what RFC 8906 §8 asks of a server", async () => {
      const space = workspace({ zone: zone(1, ""), "p.conf": "types.example. DB zone" });
      await space.server("p.conf");
      const dig = (flags: string) => digger(space)(`@127.0.0.1 -p 5300 +norec +noad +nocookie ${flags} types.example`);
      const cases: [string, RegExp, RegExp?][] = [
        ["+noedns soa", /NOERROR.*flags: qr aa;.*ANSWER: 1/s, /OPT/],
        ["+noedns type1000", /NOERROR.*flags: qr aa;.*ANSWER: 0/s],
        ["+noedns +cd soa", /NOERROR.*ANSWER: 1/s],
        ["+noedns +ad soa", /NOERROR.*flags: qr aa;/s],
        ["+noedns +zflag soa", /NOERROR.*ANSWER: 1/s, /MBZ/],
        ["+noedns +rec soa", /flags: qr aa rd;/],
        ["+noedns +opcode=15 +header-only", /opcode: RESERVED15, status: NOTIMP.*flags: qr;/s],
        ["+noedns +tcp soa", /NOERROR.*ANSWER: 1/s],
        ["+edns=0 soa", /NOERROR.*EDNS: version: 0/s],
        ["+edns=1 +noednsneg soa", /BADVERS.*flags: qr;.*ANSWER: 0.*EDNS: version: 0/s],
        ["+ednsopt=100 soa", /NOERROR.*EDNS: version: 0/s, /OPT=100/],
        ["+ednsflags=0x40 soa", /NOERROR.*EDNS: version: 0/s, /MBZ/],
        ["+edns=1 +noednsneg +ednsopt=100 +ednsflags=0x40 soa", /BADVERS/, /MBZ|OPT=100/],
        ["+dnssec soa", /NOERROR.*flags: do;/s],
        ["+nsid +subnet=0.0.0.0/0 +expire soa", /NOERROR.*ANSWER: 1/s],
      ];
      for (const [flags, wanted, unwanted] of cases) {
        const output = await dig(flags);
        expect(output, flags).toMatch(wanted);
        if (unwanted) expect(output, flags).not.toMatch(unwanted);
      }
    });
  },
);

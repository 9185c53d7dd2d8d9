// dnslab beside Avahi and python-zeroconf, on two hosts that the test makes. No real interface is touched.

import { availableParallelism } from "node:os";
import { describe, expect, test } from "vitest";
import { workspace } from "../support/command";
import { dnslab, host } from "../support/hosts";
import { noTools } from "../support/outside";

const AVAHI = "[server]\nhost-name=theirs\n[publish]\npublish-hinfo=no\npublish-workstation=no\n";
const ZEROCONF = `
import socket, sys, time
from zeroconf import ServiceBrowser, ServiceInfo, Zeroconf
zc = Zeroconf(interfaces=["10.98.0.2"])
zc.register_service(ServiceInfo("_py._tcp.local.", "Snake._py._tcp.local.", port=7, properties={"k": "v"}, server="snake.local.", addresses=[socket.inet_aton("10.98.0.2")]))
def seen(zeroconf, service_type, name, state_change):
    info = state_change.name == "Added" and zeroconf.get_service_info(service_type, name)
    print(state_change.name, name, *([info.server, info.port, info.parsed_addresses()[0], info.properties] if info else []), flush=True)
ServiceBrowser(zc, "_http._tcp.local.", handlers=[seen])
time.sleep(100)
`;

describe.skipIf(noTools("the mDNS tests", "ip", "nsenter", "avahi-daemon", "avahi-browse", "dbus-daemon", "dig"))(
  "mDNS among other responders",
  () => {
    /** The other host is on the second of our two interfaces. */
    async function pair() {
      const space = workspace({ "avahi.conf": AVAHI, "peer.py": ZEROCONF });
      const [ours, theirs] = [await host(space), await host(space)];
      await ours.sh(`ip link add first type veth peer name spare; ip address add 10.97.0.1/24 dev first; ip link set first up; ip link set spare up
      ip link add second type veth peer name eth0 netns ${theirs.pid}; ip address add 10.98.0.1/24 dev second; ip address add fd98::1/64 dev second nodad; ip link set second up`);
      await theirs.sh(
        "ip address add 10.98.0.2/24 dev eth0; ip address add fd98::2/64 dev eth0 nodad; ip link set eth0 up",
      );
      async function avahi(where = theirs) {
        await where.sh("mount -t tmpfs none /run; mkdir /run/dbus /run/avahi-daemon");
        await where.launch(["dbus-daemon", "--system", "--nofork", "--nopidfile", "--print-address"]).printed(/unix:/);
        await where
          .launch(["avahi-daemon", "-f", "avahi.conf", "--no-drop-root", "--no-chroot", "--no-rlimits"])
          .printed(/Server startup complete/);
      }
      async function publish(name: string, ...more: string[]) {
        const job = ours.launch(
          dnslab("mdns", "publish", name, "_http._tcp", "8080", "path=/a b", "--host", "ours", ...more),
        );
        await job.printed(/published: /);
        return job;
      }
      const browse = async (where, ...words: string[]) =>
        (await where.run(dnslab("mdns", "browse", "--json", "-t", "3", ...words))).stdout
          .trim()
          .split("\n")
          .filter(Boolean)
          .map((line) => JSON.parse(line));
      return { ours, theirs, avahi, publish, browse };
    }

    test("Avahi and dnslab each find the other's service by its subtype, and no other service", async () => {
      const { ours, theirs, avahi, publish, browse } = await pair();
      await avahi();
      await publish("Plain");
      await publish("Ours", "--subtype", "_colour", "--subtype", "duplex");
      const subtype = "_colour._sub._http._tcp";
      await theirs
        .launch(["avahi-publish", "-s", `--subtype=${subtype}`, "Theirs", "_http._tcp", "80"])
        .printed(/Established/);
      const watcher = theirs.launch(["avahi-browse", "-rpk", subtype]);
      await watcher.printed(/^=;eth0;IPv4;Ours;/m);
      const names = async (type: string) =>
        (await browse(ours, type)).map(({ name, type }) => `${name} ${type}`).sort();
      expect(await names(subtype)).toEqual(["Ours _http._tcp", "Theirs _http._tcp"]);
      expect(await names("duplex._sub._http._tcp")).toEqual(["Ours _http._tcp"]);
      expect(watcher.stdout).not.toContain("Plain");
    });

    test("Avahi and dnslab each find and resolve the other's service, over IPv4 and IPv6, and a goodbye is heard", async () => {
      const { ours, theirs, avahi, publish, browse } = await pair();
      await avahi();
      const publisher = await publish("Café v1.2");
      const watcher = theirs.launch(["avahi-browse", "-rpk", "_http._tcp"]);
      await watcher.printed(
        /^=;eth0;IPv4;Caf\\195\\169\\032v1\\\.2;_http\._tcp;local;ours\.local;(10\.98\.0\.1|fd98::1);8080;"path=\/a b"$/m,
      );
      await watcher.printed(/^=;eth0;IPv6;Caf/m);
      expect((await theirs.run(["avahi-resolve", "-a", "10.98.0.1"])).stdout).toBe("10.98.0.1\tours.local\n");
      expect((await theirs.run(["dig", "+short", "-p", "5353", "@10.98.0.1", "ours.local"])).stdout).toBe(
        "10.98.0.1\n",
      );

      await theirs
        .launch(["avahi-publish", "-s", "Their printer", "_ipp._tcp", "631", "paper=A4", "duplex"])
        .printed(/Established/);
      expect((await browse(ours)).filter(({ type }) => type === "_ipp._tcp")).toMatchObject([
        { name: "Their printer", host: "theirs.local", port: 631, txt: { paper: "A4", duplex: true } },
      ]);
      expect((await ours.run(dnslab("mdns", "resolve", "theirs.local"))).stdout).toContain("theirs.local. fd98::2\n");

      await ours.sh("ip address flush dev first");
      expect(await publisher.stop("SIGINT")).toBe(0);
      await watcher.printed(/^-;eth0;IPv4;Caf/m);
      expect(await browse(ours, "_http._tcp")).toEqual([]);
    });

    test("a name conflict with Avahi is settled, whichever comes second", async () => {
      const { theirs, avahi, publish } = await pair();
      await avahi();
      await theirs.launch(["avahi-publish", "-s", "First", "_http._tcp", "80"]).printed(/Established/);
      expect((await publish("First", "--host", "theirs")).stdout).toMatch(
        /^published: "First \(2\)" .* on theirs-2\.local$/m,
      );
      await publish("Second");
      await theirs
        .launch(["avahi-publish", "-s", "Second", "_http._tcp", "80"])
        .printed(/Established under name 'Second #2'/);
    });

    test("the port is shared with an Avahi on the same host, and the monitor's figures are real", async () => {
      const { ours, theirs, avahi, browse } = await pair();
      await avahi(ours);
      await ours
        .launch(dnslab("mdns", "publish", "--monitor", "--host", "box", "--interface", "10.98.0.1"))
        .printed(/published: /);
      const figures = Object.fromEntries(
        (await browse(theirs, "_monitor._udp")).map(({ txt }) => [txt.figure, txt.value]),
      );
      expect(figures).toEqual({
        memory: expect.stringMatching(/^[1-9]\d*$/),
        load: expect.stringMatching(/^[\d.]+$/),
        processes: expect.stringMatching(/^[1-9]\d*$/),
        temperatures: expect.stringMatching(/^([\d.]+|unavailable)$/),
        processors: expect.toSatisfy((count) => Number(count) >= availableParallelism()),
      });
    });

    test("a host's name resolves however its accents were typed", async () => {
      const { theirs, publish } = await pair();
      await publish("Site", "--host", "caf\u00e9");
      for (const name of ["cafe\u0301", "cafe\u0301.local"])
        expect((await theirs.run(dnslab("mdns", "resolve", name))).code, name).toBe(0);
    });

    test("python-zeroconf and dnslab each find and resolve the other's service", async () => {
      const { ours, theirs, publish, browse } = await pair();
      const publisher = await publish("Site");
      const python = theirs.launch(["/usr/bin/python3", "peer.py"]);
      await python.printed(/Added Site\._http\._tcp\.local\. ours\.local\. 8080 10\.98\.0\.1 \{b'path': b'\/a b'\}/);
      expect(await browse(ours, "_py._tcp")).toMatchObject([
        { name: "Snake", host: "snake.local", port: 7, addresses: ["10.98.0.2"], txt: { k: "v" } },
      ]);
      await publisher.stop();
      await python.printed(/Removed Site/);
    });
  },
);

import { describe, expect, test } from "vitest";
import { formatValue } from "../../src/dns/record";
import { responseOf } from "../../src/lab/client";
import { imported, under } from "../support/imported";

const zone = (ns: string, ...lines: string[]) =>
  `$TTL 60\n@ IN SOA ${ns} root.${ns} ( 1 60 10 600 0 )\n@ NS ${ns}\n${lines.join("\n")}\n`;
const master = (name: string, file: string, more = "") =>
  `zone "${name}" IN {\n type master;\n file "${file}"; ${more}\n};\n`;
const HINT = 'zone "." { type hint; file "/etc/bind/db.root"; };\n';
const HINTS = ". IN NS ROOT-SERVER.\nROOT-SERVER. IN A 192.168.0.5\n";
const ROOT = zone("ROOT-SERVER.", "ROOT-SERVER. A 192.168.0.5", "it. NS dns.it.", "dns.it. A 192.168.0.1");
const IT = zone("dns.it.", "dns A 192.168.0.1", "www A 192.168.0.80");

describe("Kathará", () => {
  const lab = {
    "lab.conf": 'LAB_VERSION=1\nroot[0]="A"\nit[0]=A\nit[1]=B\nlocal[0]="A"\npc[0]="A"\nrouter[0]="A"\n',
    "root.startup": "/sbin/ifconfig eth0 192.168.0.5 netmask 255.255.255.0 up\n/etc/init.d/bind start",
    "root/etc/bind/named.conf": `include "/etc/bind/named.conf.options";\n${master(".", "/etc/bind/db.root")}`,
    "root/etc/bind/db.root": ROOT,
    "it.startup":
      "ip addr add 172.16.0.9/24 dev eth1\n# ip a add 1.1.1.1/8 dev eth0\nip address add 192.168.0.1/24 dev eth0\n",
    "it/etc/bind/named.conf": HINT + master("it", "/etc/bind/db.it"),
    "it/etc/bind/db.it": IT,
    "it/etc/bind/db.root": HINTS,
    "local.startup": "ip address add 192.168.0.110/24 dev eth0\n",
    "local/etc/bind/named.conf": HINT,
    "local/etc/bind/db.root": HINTS,
    "pc/etc/resolv.conf": "nameserver 192.168.0.110\n",
  };

  test("name servers are taken, at the address that the zones use, and the rest is named", async () => {
    const result = await imported(under("dns-lab", lab));
    expect(result.servers.map(({ name, address }) => `${name} ${address}`)).toEqual([
      "root 192.168.0.5",
      "it 192.168.0.1",
      "local 192.168.0.110",
    ]);
    expect([result.kind, result.resolver, await result.ask("www.it A")]).toEqual([
      "kathara",
      "local",
      ["192.168.0.80"],
    ]);
    for (const text of [
      "router gets no named.conf from the folder",
      "named.conf:1 /etc/bind/named.conf.options is not in the folder",
    ])
      expect(result.said).toContain(text);
  });

  test("a server that holds a zone and resolves for clients does both", async () => {
    const result = await imported({ ...lab, "pc/etc/resolv.conf": "nameserver 192.168.0.1" });
    expect([result.resolver, await result.ask("ROOT-SERVER. A")]).toEqual(["it", ["192.168.0.5"]]);
  });

  test.each([
    ["", []],
    ["allow-transfer { friends; };", []],
    ["allow-transfer { !192.168.0.2; any; };", ["two"]],
    ["allow-transfer { none; };", ["two"]],
  ])("a secondary copies a zone as %j allows", async (rule, waiting) => {
    const result = await imported({
      ...lab,
      "it/etc/bind/named.conf": `acl friends { 192.168/16; };\n${master("it", "db.it", rule)}`,
      "two.startup": "ip a a 192.168.0.2/24 dev eth0",
      "two/etc/bind/named.conf.local":
        'primaries up { 172.16.0.9; };\nzone "it" { type secondary; primaries { up; }; };',
    });
    expect(await result.waiting()).toEqual(waiting);
  });

  test("the files are copied unchanged, views work, and a setting with no effect is named once", async () => {
    const views = `options { max-cache-size 9M; };
      view "inside" { max-cache-size 1M; match-clients { 10/8; }; ${master("it", "db.inside")} };
      view "outside" { match-clients { any; }; ${master("it", "db.it")} };`;
    const own = { "it/etc/bind/named.conf": views, "it/etc/bind/db.inside": IT.replace(".80", ".81") };
    const result = await imported({ ...lab, ...own });
    for (const [path, text] of Object.entries(own)) expect(result.files.get(path)).toBe(text);
    expect(result.said.match(/.*no effect.*/g)).toEqual([
      "unsupported it/etc/bind/named.conf:1 the setting max-cache-size has no effect here",
    ]);
    const inside = await result.api.ask({ words: ["@it", "www.it"], from: "10.1.1.1" });
    expect([await result.ask("www.it A"), responseOf(inside).answers.map(formatValue)]).toEqual([
      ["192.168.0.80"],
      ["192.168.0.81"],
    ]);
  });

  test("a broken zone is reported, and its server's other zones are served, as BIND does", async () => {
    const result = await imported({
      ...lab,
      "it/etc/bind/named.conf": master("it", "db.it") + master("bad", "db.bad"),
      "it/etc/bind/db.bad": zone("dns.it.", "www A 1.2.3"),
    });
    expect([result.errors, await result.ask("www.it A")]).toEqual([
      ["src/it/etc/bind/db.bad:4 syntax"],
      ["192.168.0.80"],
    ]);
  });

  test("an included zone file comes along", async () => {
    const result = await imported({
      ...lab,
      "it/etc/bind/db.it": `${IT}$INCLUDE /etc/bind/more/hosts\n`,
      "it/etc/bind/more/hosts": "ftp A 192.168.0.21\n",
    });
    expect(await result.ask("ftp.it A")).toEqual(["192.168.0.21"]);
  });
});

describe("Compose", () => {
  const service = (name: string, ip: string, how: string) =>
    `  ${name}:\n    ${how}\n    networks:\n      net:\n        ipv4_address: ${ip}\n`;

  test("one Dockerfile serves several services by an argument", async () => {
    const result = await imported({
      "docker-compose.yml": `services:\n  base: { build: ./base, image: own-base }\n${[
        service("root", "192.168.0.5", "build: { context: ./ns, args: { DIR: root } }"),
        service("tld", "192.168.0.1", "build: { context: ./ns, args: [DIR=it] }"),
        service(
          "local",
          "192.168.0.53",
          "image: bind\n    volumes: [./hints:/usr/share/dns/root.hints:ro, ./options:/etc/bind/named.conf.options]",
        ),
      ].join("")}`,
      "base/Dockerfile": "FROM bind\nCOPY named.conf /etc/bind/\n",
      "base/named.conf": 'include "/etc/bind/named.conf.default-zones";\ninclude "/etc/bind/named.conf.lab";\n',
      "ns/Dockerfile": "FROM own-base\nARG DIR\nCOPY $DIR \\\n /etc/bind/\n",
      "ns/root/named.conf.lab": master(".", "/etc/bind/root.db.signed"),
      "ns/root/root.db": ROOT,
      "ns/it/named.conf.lab": master("it", "/etc/bind/it.db"),
      "ns/it/it.db": IT,
      hints: HINTS,
      options: "options { dnssec-validation no; };",
    });
    expect(result.servers.map(({ name }) => name)).toEqual(["root", "tld", "local"]);
    expect([result.kind, result.resolver, await result.ask("www.it A")]).toEqual(["bind", "local", ["192.168.0.80"]]);
  });

  test("files have made-up names, and get their real ones from the Dockerfile, as SEED's emulator writes them", async () => {
    const node = (name: string, files: Record<string, string>) => ({
      [`${name}/Dockerfile`]: Object.keys(files)
        .map((path, i) => `COPY f${i} ${path}\n`)
        .join(""),
      ...Object.fromEntries(Object.values(files).map((text, i) => [`${name}/f${i}`, text])),
    });
    const holder = (origin: string, file: string, text: string) => ({
      "/etc/bind/named.conf.options": "options {\n recursion no;\n};",
      "/etc/bind/named.conf.local": 'include "/etc/bind/named.conf.zones";',
      [`/etc/bind/zones/${file}`]: text,
      "/etc/bind/named.conf.zones": master(origin, `/etc/bind/zones/${file}`),
    });
    const hosts = {
      root: "192.168.0.5",
      it: "192.168.0.1",
      other: "192.168.0.54",
      cache: "192.168.0.53",
      user: "192.168.0.9",
    };
    const cache = {
      "/etc/bind/named.conf.options": "options { recursion yes; };",
      "/usr/share/dns/root.hints": ". NS ns1.\nns1. A 192.168.0.5",
    };
    const result = await imported({
      "docker-compose.yml": `version: "3.4"\nservices:\n${Object.entries(hosts)
        .map(([name, ip]) => service(name, ip, `build: ./${name}`))
        .join("")}`,
      ...node("root", holder(".", "root", ROOT)),
      ...node("it", holder("it.", "it.", IT)),
      ...node("other", cache),
      ...node("cache", cache),
      ...node("user", { "/start.sh": 'echo "nameserver 192.168.0.53" >> /etc/resolv.conf' }),
    });
    expect([result.resolver, await result.ask("www.it A")]).toEqual(["cache", ["192.168.0.80"]]);
  });

  test("a forward zone is followed, and a forwarder outside the lab is not", async () => {
    const result = await imported({
      "docker-compose.yml": `services:\n${service("local", "10.9.0.53", "build: ./local")}${service("ns", "10.9.0.153", "build: ns")}`,
      "local/Dockerfile": "FROM bind\nCOPY named.conf /etc/bind/\n",
      "local/named.conf":
        'options { forwarders { 192.0.2.8; }; };\nzone "it" { type forward; forwarders { 10.9.0.153; }; };',
      "ns/Dockerfile": "FROM bind\nCOPY named.conf zone_* /etc/bind/\n",
      "ns/named.conf": master("it", "/etc/bind/zone_it"),
      "ns/zone_it": IT,
    });
    expect([result.resolver, await result.ask("www.it A")]).toEqual(["local", ["192.168.0.80"]]);
    expect(result.said).toContain("the forwarder 192.0.2.8 is outside the lab");
  });
});

test("plain folders are placed by their zones", async () => {
  const result = await imported({
    "primary/named.conf.local":
      master("it", "/var/lib/bind/db.it", "allow-transfer { 192.168.0.2; };") +
      master("localhost", "/etc/bind/db.local"),
    "primary/zones/db.it": IT,
    "secondary/etc/bind/named.conf": 'zone "it" { type slave; masters { 192.168.0.1; }; };',
  });
  expect(result.servers.map(({ name, address }) => `${name} ${address}`)).toEqual([
    "primary 192.168.0.1",
    "secondary 192.168.0.2",
  ]);
  expect([await result.waiting(), await result.ask("www.it A"), result.errors]).toEqual([[], ["192.168.0.80"], []]);
});

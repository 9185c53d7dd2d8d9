// Seeded named.conf files, sound and damaged, with the zones that they name.

import { seededRandom } from "../../src/runtime/random";

/** The other servers that a generated config may name, all on this port. */
export const PEERS = { port: 5410, root: "10.77.0.2", child: "10.77.0.3", forwarder: "10.77.0.4" };
export const CLIENTS = ["127.0.0.1", "127.0.9.9", "10.77.1.5", "10.77.1.200", "10.77.2.5", "198.18.0.7"];
export const KEYS = ["k1", "k2"].map(
  (name) => `key "${name}" {\n  algorithm hmac-sha256;\n  secret "${btoa(`the secret of ${name}, for tests`)}";\n};`,
);

export const zoneText = (...lines: string[]) =>
  `$TTL 300\n@ SOA ns.a.test. h.a.test. 1 3600 600 86400 300\n@ NS ns.a.test.\n${lines.join("\n")}\n`;

const zoneA = (mark: number) =>
  zoneText(
    "ns A 127.0.0.1",
    `www A 10.0.${mark}.1`,
    `two A 10.0.${mark}.2\ntwo A 10.0.${mark}.3`,
    "@ MX 10 www\nnear CNAME www\nother CNAME www.b.test.\nfar CNAME www.far.test.\nbad CNAME evil.far.test.",
    `sub NS ns.sub\nns.sub A ${PEERS.child}`,
  );

const POLICY = zoneText(
  "evil.far.test CNAME .\n*.ads.far.test CNAME *.\nfree.ads.far.test CNAME rpz-passthru.",
  "garden.far.test A 10.9.9.9\nmoved.far.test CNAME www.a.test.\nwww.b.test A 10.9.9.8",
);

export const PEER_FILES = {
  "root/named.conf": `options { recursion no; };
    zone "." { type primary; file "root.zone"; }; zone "far.test" { type primary; file "far.zone"; };`,
  "root/root.zone": `$TTL 300\n@ SOA root. h. 1 3600 600 86400 300\n@ NS root.\nroot. A ${PEERS.root}\nfar.test. NS root.\n`,
  "root/far.zone": zoneText("* A 10.1.1.1\nback CNAME www.a.test.").replace("NS ns.a.test.", "NS root."),
  "child/named.conf": `options { recursion no; notify no; }; ${KEYS.join("\n")}
    zone "sub.a.test" { type primary; file "sub.zone"; };
    zone "s.test" { type primary; file "s.zone"; };
    zone "keyed.test" { type primary; file "s.zone"; allow-transfer { key k1; }; };`,
  "child/sub.zone": zoneText(`ns A ${PEERS.child}\nwww A 10.2.2.2`).replace("NS ns.a.test.", "NS ns"),
  "child/s.zone": zoneText("www A 10.3.3.3"),
  "forwarder/named.conf": 'options { recursion no; }; zone "." { type primary; file "all.zone"; };',
  "forwarder/all.zone": "$TTL 300\n@ SOA f. h. 1 3600 600 86400 300\n@ NS f.\n* A 10.4.4.4\n",
};

/** `extra` lines go into `options`. Each statement has a line of its own, so that an error's line says something. */
export function soundConfig(seed: number, extra: string[] = []) {
  const random = seededRandom(`named ${seed}`);
  const pick = <T>(...items: T[]) => items[random(items.length)];
  const maybe = (odds: number, make: () => string | string[]) => (random(100) < odds ? [make()].flat() : []);
  const block = (head: string, lines: string[]) => `${head} {\n${lines.join("\n").replace(/^/gm, "  ")}\n};`;
  const files: Record<string, string> = { hints: `. 3600 NS root.\nroot. 3600 A ${PEERS.root}\n` };
  const acls: string[] = [];

  const element = (depth: number): string => {
    const plain = pick(
      () => pick("any", "any", "none", "localhost", "localnets"),
      () => pick(...CLIENTS),
      () => pick("10.77.1.0/24", "10.77.1.128/25", "10.77/16", "10/8", "127.0.0.0/8", "198.18.0.0/15", "::1"),
      () => `key ${pick("k1", '"k2"')}`,
      () => (acls.length > 0 ? pick(...acls) : "any"),
      () => (depth < 2 ? list(depth + 1) : "localhost"),
    )();
    return `${random(5) === 0 ? "!" : ""}${plain};`;
  };
  const list = (depth = 0) => `{ ${Array.from({ length: 1 + random(3) }, () => element(depth)).join(" ")} }`;
  const rule = (odds: number, keyword: string) => maybe(odds, () => `${keyword} ${list()};`);
  const forwarding = () => [
    `forwarders { ${PEERS.forwarder}; };`,
    ...maybe(50, () => `forward ${pick("only", "first")};`),
  ];
  const shared = (odds: number) => [
    ...maybe(odds, () => `recursion ${pick("yes", "yes", "no")};`),
    ...["allow-query", "allow-recursion", "allow-transfer"].flatMap((keyword) => rule(odds, keyword)),
    ...rule(odds / 2, "allow-query-cache"),
    ...rule(odds / 4, "allow-update"),
    ...maybe(odds / 2, forwarding),
    ...maybe(odds / 2, () => `minimal-responses ${pick("yes", "no", "no-auth")};`),
    ...maybe(odds / 3, () => "empty-zones-enable no;"),
    ...maybe(odds / 3, () => `rrset-order { type A order ${pick("cyclic", "random")}; };`),
  ];
  const primary = (name: string, text: string, more: string[] = []) => {
    const file = `db.${Object.keys(files).length}`;
    files[file] = text;
    const policy = `update-policy { ${pick("grant k1 zonesub ANY;", `grant k2 name new.${name} A;`, `deny k1 subdomain new.${name}; grant * wildcard *.${name} A TXT;`)} };`;
    return block(`zone "${name}"${pick("", " IN")}`, [
      `type ${pick("master", "primary")};`,
      `file "${file}";`,
      ...rule(25, "allow-query"),
      ...rule(40, "allow-transfer"),
      ...(random(6) === 0 ? [policy] : rule(40, "allow-update")),
      ...more,
    ]);
  };
  const secondary = (name: string, key = "") =>
    block(`zone "${name}"`, [
      `type ${pick("slave", "secondary")};`,
      `${pick("masters", "primaries")} { ${PEERS.child}${key}; };`,
      ...rule(25, "allow-query"),
      ...rule(30, "allow-transfer"),
    ]);
  const contents = (view: number) => {
    const hasPolicy = random(4) === 0;
    const zones = [
      view > 0 && random(4) === 0
        ? block('zone "a.test"', ['in-view "v0";'])
        : primary(
            "a.test",
            zoneA(view),
            maybe(20, () => "forwarders { };"),
          ),
      ...maybe(60, () => primary("b.test", zoneText(`www A 10.1.${view}.1`))),
      ...maybe(30, () => primary("1.168.192.in-addr.arpa", zoneText("1 PTR www.a.test."))),
      ...maybe(40, () => secondary("s.test")),
      ...maybe(25, () => secondary("keyed.test", pick(" key k1", " key k1", ""))),
      ...maybe(20, () => block('zone "fwd.far.test"', ["type forward;", ...forwarding()])),
      ...(hasPolicy ? [primary("rpz", POLICY)] : []),
      block('zone "."', ["type hint;", 'file "hints";']),
    ];
    return { zones, settings: hasPolicy ? ['response-policy { zone "rpz"; };'] : [] };
  };

  const definitions = ["office", "lab", "friends"].slice(0, random(4)).map((name) => {
    const text = `acl ${pick(name, `"${name}"`)} ${list()};`;
    acls.push(name);
    return text;
  });
  const views = Array.from({ length: pick(0, 0, 1, 2, 2, 3) }, (_, i) => {
    const { zones, settings } = contents(i);
    return block(`view "v${i}"`, [...rule(85, "match-clients"), ...shared(25), ...settings, ...zones]);
  });
  const plain = views.length === 0 ? contents(0) : undefined;
  const options = block("options", [
    `port ${PEERS.port};`,
    "dnssec-validation no;",
    `notify ${pick("no", "explicit")};`,
    ...extra,
    ...shared(45),
    ...(plain?.settings ?? []),
    ...maybe(30, () =>
      pick('version "none of your business";', "max-cache-size 64M;", "auth-nxdomain no;", "querylog yes;"),
    ),
  ]);
  const logging = maybe(20, () =>
    block("logging", [
      block("channel errors", ["stderr;", "severity info;", "print-time yes;"]),
      "category default { errors; };",
    ]),
  );
  const comment = pick("// A comment.", "# A comment.", "/* A comment\n   on two lines. */");
  const text = [comment, ...KEYS, ...definitions, options, ...logging, ...(plain?.zones ?? views)].join("\n");
  return { ...files, "named.conf": `${text}\n` };
}

/** Lines that are right in one place, and wrong in most others. */
const STRAYS = [
  ...`recursion yes|recursion maybe|masters { 10.0.0.1; }|file "other"|type master|type forward|allow-update { any; }
  |allow-notify { any; }|allow-query { nobody; }|allow-query { 10.1.2.3/8; }|allow-transfer { 10.0.0.256; }|dnssec-enable yes
  |forward only|forwarders { 10.0.0.1/32; }|also-notify { office; }|also-notify { 10.0.0.9 port 99999; }|notify explicit
  |dnssec-policy default|dnssec-policy mine|inline-signing yes|auto-dnssec maintain|match-clients { any; }|in-view "v0"
  |acl any { none; }|acl office { lab; }|zone "a.test" { type master; file "db.1"; }|zone "n.test" { type slave; }
  |zone "n.test" { type slave; file "db.1"; masters { 10.0.0.1; }; }|zone "n..test" { type forward; }|view "v0" { }
  |server 10.0.0.1 { keys { k3; }; }|server 10.0.0.1 { keys k1; }|key k1 { algorithm hmac-md5; secret "YWJj"; }
  |key k9 { algorithm md5; secret "YWJj"; }|key k9 { algorithm hmac-md5; secret "YWJ"; }|listen-on port 53 { any; }
  |listen-on-v6 { any; }|rate-limit { responses-per-second 5; window 5; }|rate-limit { slip 11; }|update-policy local
  |response-policy { zone "b.test"; }|controls { inet 127.0.0.1 allow { localhost; } keys { k1; }; }|max-cache-ttl 1x
  |trust-anchors { a.test. static-ds 1 13 2 "abcd"; }|check-names master warn|check-names ignore|transfer-source 10.0.0.1
  |category queries { nowhere; }|primaries up { 10.0.0.1; }|include "absent.conf"|dnssec-validation auto|version none`
    .split("|")
    .map((line) => `${line.trim()};`),
  "};",
  "; a comment, as in a zone file",
];

/** The same with one or two slips. A slip may happen to leave it valid. */
export function damagedConfig(seed: number) {
  const random = seededRandom(`damage ${seed}`);
  const files = soundConfig(seed);
  let text = files["named.conf"];
  const change = (pattern: RegExp, make: (found: string) => string) => {
    const all = [...text.matchAll(pattern)];
    const { index, 0: found } = all[random(all.length)];
    text = text.slice(0, index) + make(found) + text.slice(index + found.length);
  };
  const stray = () => change(/\n/g, () => `\n${STRAYS[random(STRAYS.length)]}\n`);
  const slips = [
    () => change(/;/g, () => ["", ",", ";;", ":"][random(4)]),
    () => change(/[{}"]/g, () => ""),
    () => change(/.+\n/g, () => ""),
    () => change(/.+\n/g, (line) => line + line),
    () =>
      change(/[a-z-]{3,}/g, (word) => [word.slice(1), word.slice(0, -1), word.toUpperCase(), `"${word}"`][random(4)]),
    () => change(/\d+/g, () => ["", "0", "300", "07"][random(4)]),
    () => change(/ /g, () => ["", "\n"][random(2)]),
    ...[stray, stray, stray, stray],
  ];
  for (let count = random(5) === 0 ? 2 : 1; count > 0; count--) slips[random(slips.length)]();
  return { ...files, "named.conf": text };
}

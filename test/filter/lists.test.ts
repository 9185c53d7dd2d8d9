import fc from "fast-check";
import { expect, test } from "vitest";
import { ByteTable } from "../../src/dns/byte-table";
import { bytesOf } from "../../src/dns/bytes";
import { Name } from "../../src/dns/name";
import { Rules } from "../../src/filter/rules";
import { fileKind } from "../../src/formats/file-kind";
import { ListReader } from "../../src/formats/lists/block-list";
import { decodeText } from "../../src/formats/text-file";
import { bytes, SEEDED } from "../support/arbitraries";

function load(block: string | Buffer, allow = "") {
  const rules = new Rules();
  for (const [text, allows] of [
    [decodeText(bytesOf(Buffer.from(block))), false],
    [allow, true],
  ] as const)
    [...rules.read({ path: "list", text, allows })];
  return {
    rules,
    skipped: rules.summaries[0].skipped,
    blocks: (name: string) => rules.match(Name.parse(name))?.blocks ?? false,
  };
}

test.each([
  "ads.test",
  "ADS.Test. # note",
  "*.ads.test",
  ".ads.test",
  "0.0.0.0 other.test ads.test # note",
  "127.0.0.1\tads.test#note",
  ":: ads.test",
  "||ads.test^",
  "||ads.test^ # note",
  "||ads.test^$important",
  "address=/other.test/ads.test/0.0.0.0",
  "address=/ads.test/#",
  "server=/ads.test/",
  "local=/ads.test/",
  'server:\nlocal-zone: "ads.test." always_nxdomain',
  'local-zone: "ads.test" redirect\nlocal-data: "ads.test A 0.0.0.0"',
  "$TTL 30\n@ IN SOA a. b. (\n 1 ; serial\n 2 3 4 5 )\n NS localhost.\nads.test CNAME .\n*.ads.test CNAME .",
  "$ORIGIN rpz.example.\nads.test.rpz.example. 300 IN CNAME rpz-drop.",
])("%j blocks the domain and all under it, and nothing else", (list) => {
  const { blocks, skipped } = load(list);
  expect([
    ["ads.test", "a.B.ADS.test", "bads.test", "test", "ads.test.x", "x\\.ads.test"].map(blocks),
    skipped,
  ]).toEqual([[true, true, false, false, false, false], 0]);
});

test.each([
  "news.test##.banner",
  "news.test#@#.banner",
  "news.test,other.test#?#div",
  "||news.test/ads/",
  "||news.test^$image",
  "||news.test^$third-party",
  "||news.test^$dnstype=AAAA",
  "||news.test:8080^",
  "||news.test^*/banner",
  "/news\\.test/",
  "|https://news.test/",
  "http://news.test/page",
  "192.0.2.1 news.test",
  "address=/news.test/192.0.2.1",
  "server=/news.test/192.0.2.1",
  "address=/#/",
  'local-zone: "news.test" transparent',
  "news.test CNAME safe.test.",
  "news.test.rpz-nsdname CNAME .",
  "see news.test",
  "*",
  "||*^",
  "[Adblock Plus 2.0]\ntest",
])("%j is skipped and counted, never widened", (list) => {
  const { blocks, skipped } = load(list);
  expect([blocks("news.test"), skipped]).toEqual([false, 1]);
});

test("the head of a hosts file blocks nothing", () => {
  const { rules, skipped } = load(
    "127.0.0.1 localhost\n127.0.0.1 localhost.localdomain\n127.0.0.1 local\n255.255.255.255 broadcasthost\n::1 ip6-localhost\n0.0.0.0 0.0.0.0\nfe80::1%lo0 localhost",
  );
  expect([rules.size, skipped]).toEqual([0, 7]);
});

test("notes, a byte-order mark, CR line ends and UTF-16 do not hide the rest", () => {
  const text = `\ufeff${"! note\r".repeat(6)}||ads.test^\r`;
  for (const saved of [text, Buffer.from(text, "utf16le")])
    expect(load(saved).rules.match(Name.parse("ads.test"))).toEqual({
      blocks: true,
      path: "list",
      line: 7,
      rule: "||ads.test^",
    });
});

test.each([
  ["bücher.test\n_dmarc.a_b.test", ["xn--bcher-kva.test", "_dmarc.a_b.test"], ["bucher.test"]],
  ["||hbbtv.*.de^", ["hbbtv.a.de", "x.hbbtv.a.b.de"], ["xhbbtv.a.de", "hbbtv.de", "hbbtv.a.dev"]],
  ["||fls-*.shop.test^", ["fls-eu.shop.test"], ["shop.test", "fls.shop.test"]],
  ["||cloud.vendor.", ["cloud.vendor.net"], ["cloud.vendors.net"]],
  ["|exact.test^", ["exact.test"], ["a.exact.test"]],
  ["||*.ads.test^\n*.rpz.test CNAME .", ["a.ads.test", "a.rpz.test"], ["ads.test", "rpz.test"]],
  ["||ads.test^\n@@||ok.ads.test^", ["ads.test"], ["ok.ads.test", "a.ok.ads.test"]],
  ["||ads.test^$important\n@@||ads.test^", ["ads.test"], []],
  ["||ads.test^\n||ads.test^$badfilter", [], ["ads.test"]],
  ["ads.test CNAME .\nok.ads.test CNAME rpz-passthru.", ["a.ok.ads.test"], ["ok.ads.test"]],
  ["", [], ["ads.test"]],
])("%j blocks %j and not %j", (list, blocked, free) => {
  expect([...blocked, ...free].filter(load(list).blocks)).toEqual(blocked);
});

test("the allow list wins, even over an important rule", () => {
  expect(["ads.test", "a.ok.ads.test"].map(load("||ads.test^$important", "ok.ads.test").blocks)).toEqual([true, false]);
});

test.each([
  "ads.test",
  "0.0.0.0 ads.test",
  "! note\n||ads.test^",
  "server=/ads.test/",
  "$TTL 5\n@ SOA a. b. 1 2 3 4 5\nads.test CNAME .",
])("%j is told to be a block list", (text) => {
  expect(fileKind(text)).toBe("block-list");
});

test("the short cut for usual lines reads them as a close look does", () => {
  const part = fc.constantFrom(
    "0.0.0.0 ",
    "127.0.0.1 ",
    "*.",
    "||",
    "^",
    ".",
    "ads",
    "a_1",
    "1",
    "-",
    "test",
    "localhost",
    "localdomain",
    "a.test",
    "Z",
  );
  fc.assert(
    fc.property(fc.array(part, { maxLength: 5 }), (parts) => {
      expect(new ListReader().read(parts.join(""))).toEqual(new ListReader().readClosely(parts.join("").trim()));
    }),
    { ...SEEDED, numRuns: 5000 },
  );
});

test("a byte table numbers its keys as a Map would", () => {
  fc.assert(
    fc.property(fc.array(bytes(0, 3), { maxLength: 300, size: "max" }), (keys) => {
      const [table, known] = [new ByteTable(), [...new Set(keys)]];
      expect(keys.map((key) => table.add(`x${key}`, 1))).toEqual(keys.map((key) => known.indexOf(key)));
      expect([...known, "absent"].map((key) => table.find(key))).toEqual([...known.keys(), -1]);
    }),
    { ...SEEDED, numRuns: 50 },
  );
});

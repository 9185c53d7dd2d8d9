// What the portable core does for itself, held to Node's own versions.

import { posix } from "node:path";
import { domainToASCII } from "node:url";
import fc from "fast-check";
import { expect, test } from "vitest";
import { fromBase64, fromHex, toBase64, toHex } from "../../src/dns/base-encodings";
import { bytesOf, fromUtf8, toUtf8 } from "../../src/dns/bytes";
import { domainRules, toAscii } from "../../src/formats/lists/rule";
import { dirname, join, relative } from "../../src/runtime/paths";

const holds = (arbitrary, check) => fc.assert(fc.property(arbitrary, check), { seed: 1, numRuns: 500 });

test("hexadecimal and base64", () =>
  holds(fc.uint8Array({ maxLength: 40 }), (array) => {
    const [bytes, buffer] = [bytesOf(array), Buffer.from(array)];
    expect([toHex(bytes), toBase64(bytes)]).toEqual([buffer.toString("hex").toUpperCase(), buffer.toString("base64")]);
    expect([fromHex(toHex(bytes)), fromBase64(toBase64(bytes))]).toEqual([bytes, bytes]);
  }));

test("UTF-8", () => {
  holds(fc.string({ unit: "binary" }), (text) => {
    expect(toUtf8(text)).toBe(Buffer.from(text).toString("latin1"));
    expect(fromUtf8(toUtf8(text))).toBe(text);
  });
  expect([toUtf8("a\ud800"), fromUtf8("a\xff\xc3b")]).toEqual(["a\xef\xbf\xbd", "a\ufffd\ufffdb"]);
});

test("paths", () => {
  const path = fc.array(fc.constantFrom("a", "b.c", "..", ".", "")).map((parts) => `/${parts.join("/")}`);
  holds(fc.tuple(path, path), ([a, b]) => {
    expect(join(a, b)).toBe(posix.resolve(posix.join(a, b)));
    expect(dirname(a)).toBe(posix.dirname(posix.resolve(a)));
    expect(relative(a, b)).toBe(posix.relative(a, b));
  });
});

test.each(["Bücher.example", "straße.de", "ＡＢＣ.test", "пример.рф", "例え。テスト", "so\u00adft.test", "x.ΟΔΟΣ"])(
  "the name %s",
  (name) => expect(toAscii(name)).toBe(domainToASCII(name)),
);

test("a word too long for punycode is no name", () =>
  expect(domainRules([`${"a".repeat(20_000)}😀.test`])).toBe("it is not a domain name"));

import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { fromHex, toHex } from "../../../src/dns/base-encodings";
import { attempt, FormatError } from "../../../src/dns/bytes";
import { message, OWN_EDNS, PROTOCOLS, question, Rcode } from "../../../src/dns/message";
import { Name } from "../../../src/dns/name";
import { asTextPdu, CODECS, detectProtocol } from "../../../src/formats/messages/codec";
import { bytes, name, record, SEEDED } from "../../support/arbitraries";
import { query } from "../../support/client";
import { lines, records } from "../../support/zones";

const list = fc.array(record, { maxLength: 3 });
const questions = fc
  .tuple(name, fc.constantFrom(1, 2, 6, 15, 16, 255, 65000))
  .map(([asked, type]) => [question(asked, type)]);
const anyQuestion = fc.record({ id: fc.nat(0xffff), recursionDesired: fc.boolean(), questions }).map(message);
const anyReply = fc
  .record({
    id: fc.nat(0xffff),
    response: fc.constant(true),
    authoritative: fc.boolean(),
    recursionDesired: fc.boolean(),
    rcode: fc.nat(3),
    questions,
    answers: list,
    authorities: list,
    additionals: list,
  })
  .map(message);
const anyMessage = fc.oneof(anyQuestion, anyReply);
const many = (count: number, make: (i: number) => string) =>
  records(Array.from({ length: count }, (_, i) => make(i)).join("\n"));

describe.each(PROTOCOLS)("the %s codec", (protocol) => {
  const codec = CODECS[protocol];
  const encode = (made) => codec.encode(made).bytes;

  test("gives back any message, and is told from the other two", () => {
    fc.assert(
      fc.property(anyMessage, (made) => {
        expect(codec.decode(encode(made))).toEqual(made);
        expect(detectProtocol(encode(made))).toBe(protocol);
      }),
      SEEDED,
    );
  });

  test("throws nothing but its own error, whatever the bytes", () => {
    const spoiled = fc.tuple(anyMessage, fc.nat(), fc.nat(4), bytes(0, 4)).map(([made, at, cut, put]) => {
      const whole = encode(made);
      return whole.slice(0, at % whole.length) + put + whole.slice((at % whole.length) + cut);
    });
    fc.assert(
      fc.property(fc.oneof(spoiled, bytes(0, 40)), (input) => {
        const decoded = attempt(() => codec.decode(input));
        expect(asTextPdu(decoded instanceof FormatError ? codec.salvage(input) : decoded, protocol)).toMatch(
          /^[ -~]+$/,
        );
      }),
      { ...SEEDED, numRuns: 2000 },
    );
  });

  test("keeps a dot inside a label, an IPv4-mapped address and a type with no name", () => {
    const written = [
      "ann\\.lee.lab.test. 300 IN PTR Printer\\032v1\\.2.lab.test.",
      "x. 300 IN AAAA ::ffff:192.0.2.1",
      "x. 300 IN TYPE65000 \\# 2 ABCD",
    ];
    const { answers } = codec.decode(
      encode(query("x.", "A", { response: true, answers: records(written.join("\n")) })),
    );
    expect([lines(answers), answers[0].name.labels]).toEqual([written, ["ann.lee", "lab", "test"]]);
  });
});

describe("the text PDU", () => {
  const REPLY =
    "17435,A,0,2,1,1;dcba.otpx.,MX;dcba.otpx. MX m1.dcba.otpx. 86400 10,dcba.otpx. MX m2.dcba.otpx. 86400 20;dcba.otpx. NS n.dcba.otpx. 86400;n.dcba.otpx. A 10.0.8.11:5353 86400;";

  test.each([
    [REPLY, REPLY],
    [REPLY.replaceAll(";", ";\r\n").replaceAll("10,", "10,\n"), REPLY],
    ["7,q+r,0,0,0,0;dcba.otpx,mx\n", "7,Q+R,0,0,0,0;dcba.otpx.,MX;"],
    ["7,A,1,0,1,0;a.,MX;;a NS b 5;;", "7,A,1,0,1,0;a.,MX;a. NS b. 5;"],
    ["0,,3,0,0,0;,;", "0,,3,0,0,0;,;"],
    ['7,,0,1,0,0;a.,TXT;a. TXT "x\\044y\\059z" 5;', '7,,0,1,0,0;a.,TXT;a. TXT "x\\044y\\059z" 5;'],
  ])("reads %j", (text, clean) => {
    expect(CODECS.text.encode(CODECS.text.decode(text)).bytes).toBe(clean);
  });

  const fitted = (parts) => {
    const { bytes: sent } = CODECS.text.encode(query("a.", "A", { response: true, authoritative: true, ...parts }));
    expect(sent.length).toBeLessThanOrEqual(4096);
    return CODECS.text.decode(sent);
  };

  test("gives up extra values first, then authorities, and then fails with code 4", () => {
    const [few, lots] = [3, 300].map((count) => many(count, (i) => `a. A 10.0.${i >> 8}.${i & 255}`));
    const first = fitted({ answers: few, authorities: few, additionals: lots });
    expect([first.answers.length, first.authorities.length, first.additionals.length > 100]).toEqual([3, 3, true]);
    const second = fitted({ answers: few, authorities: lots, additionals: few });
    expect([second.answers.length, second.authorities.length > 100, second.additionals.length]).toEqual([3, true, 0]);
    expect(fitted({ answers: lots })).toMatchObject({ rcode: Rcode.SERVFAIL, authoritative: false, answers: [] });
  });

  test("never cuts a referral down to what would read as no such name", () => {
    const authorities = [...many(300, (i) => `. NS server${i}.`), ...records("a. NS ns.a.")];
    expect(lines(fitted({ rcode: Rcode.NXDOMAIN, authorities }).authorities).at(-1)).toBe("a. 300 IN NS ns.a.");
  });
});

test("the binary PDU's bytes", () => {
  const hex = (made) => toHex(CODECS.binary.encode(made).bytes);
  expect(hex(query("a.", "MX", { id: 0x1234, recursionDesired: true }))).toBe("1234060000000002612E09000000000000");
  expect(hex(query("a.", "TXT", { id: 1 }))).toBe("0001040000000002612EFF0010000000000000");
  expect(hex(query("a.", "SOASERIAL", { id: 1 }))).toBe("0001040000000002612E02000000000000");
});

describe("RFC 1035", () => {
  const HEADER = "000100000001000000000000";
  test.each([
    ["to itself", `${HEADER}C00C00010001`],
    ["forward", `${HEADER}C00E0000010001`],
    ["back into its own name", `${HEADER}0161C00C00010001`],
  ])("a pointer %s is refused", (_, hex) => {
    expect(() => CODECS.dns.decode(fromHex(hex))).toThrow(/does not point back/);
  });

  test("names are compressed, except in types newer than RFC 1035 (RFC 3597 §4)", () => {
    const size = (line: string) =>
      CODECS.dns.encode(query("example.test.", "A", { response: true, answers: records(line) })).bytes.length;
    expect(size("example.test. MX 1 example.test.")).toBe(12 + 18 + 12 + 4);
    expect(size("example.test. SRV 1 1 1 example.test.")).toBe(12 + 18 + 12 + 6 + 14);
  });

  const texts = (owner: string) => many(9, (i) => `${owner} TXT ${String(i).repeat(60)}`);
  const cut = (parts) =>
    CODECS.dns.decode(CODECS.dns.encode(query("a.", "TXT", { response: true, edns: OWN_EDNS, ...parts }), 512).bytes);

  test("an answer that does not fit sets TC and keeps the OPT record; extras just go (RFC 2181 §9)", () => {
    expect(cut({ answers: texts("a.") })).toMatchObject({ truncated: true, answers: [], edns: OWN_EDNS });
    expect(cut({ answers: records("a. TXT x"), additionals: texts("b.") })).toMatchObject({
      truncated: false,
      additionals: [],
    });
  });

  test("a referral without all its in-domain glue sets TC (RFC 9471)", () => {
    const referral = (host: string) =>
      cut({ authorities: records(`a. NS ${host}`), additionals: many(40, (i) => `${host} A 10.0.0.${i}`) });
    expect([referral("ns.a.").truncated, referral("ns.b.").truncated]).toEqual([true, false]);
  });

  test("a large message's late names are still right, beyond where pointers reach", () => {
    const made = message({
      response: true,
      questions: [question(Name.root, 1)],
      answers: many(1500, (i) => `host${i >> 1}.a. CNAME host${i}.b.`),
    });
    expect(CODECS.dns.decode(CODECS.dns.encode(made).bytes)).toEqual(made);
  });
});

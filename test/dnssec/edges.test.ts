// A validating forwarder, whose upstream is a script that hands out a signed parent's and child's records.

import { expect, test } from "vitest";
import { Catalog } from "../../src/authority/catalog";
import { checkFile } from "../../src/check/file";
import { ExtendedError } from "../../src/dns/answer";
import { u16 } from "../../src/dns/bytes";
import { DNSSEC_EDNS, extendedErrorOf, Rcode } from "../../src/dns/message";
import { Name } from "../../src/dns/name";
import { formatRecord } from "../../src/dns/record";
import { ANY, DNSKEY, DS, RRSIG, typeName } from "../../src/dns/types";
import { signaturesOf } from "../../src/dns/zone";
import { signedData } from "../../src/dnssec/canonical";
import { writeKeyFiles } from "../../src/dnssec/key-files";
import { dsFor, keysAt, keyTag } from "../../src/dnssec/keys";
import { labKey } from "../../src/dnssec/lab-keys";
import { signZone } from "../../src/dnssec/sign";
import { CODECS } from "../../src/formats/messages/codec";
import { responseTo } from "../../src/formats/messages/response";
import { Problems } from "../../src/formats/problems";
import { nodeCrypto } from "../../src/node/crypto";
import { MemoryFiles } from "../../src/runtime/memory/files";
import { query } from "../support/client";
import { labFiles, simulate } from "../support/simulate";
import { masterFile } from "../support/zones";

const key = (zone: string, role = "ksk") => labKey(nodeCrypto, "test", Name.parse(zone), role, 0);
const revoked = (each) => keysAt([{ ...each, timing: { revoke: 0 } }], 1)[0];
const dsOf = (zone: string, hash = 2) => formatRecord({ ...dsFor(nodeCrypto, key(zone).record, hash), ttl: 300 });
const signed = (origin: string, body: string, keys = [key(origin)]) =>
  signZone(
    nodeCrypto,
    masterFile(`$TTL 300\n@ SOA ns.test. h 1 100 10 1000 60\n@ NS ns.test.\n${body}\n`, origin).zone,
    {
      keys,
      inception: Date.UTC(2029, 0),
      expiration: Date.UTC(2031, 0),
    },
  );

/** `change` may alter each response. */
async function forwarder({
  parent = "",
  ds = dsOf("kid.ent.a."),
  child = signed("kid.ent.a.", "www A 10.1.1.1"),
  change = (response) => response,
}) {
  const zones = [signed("a.", `kid.ent NS ns.test.\n${ds}\n${parent}`), child];
  const catalog = new Catalog(zones.map((zone) => ({ origin: zone.origin, zone })));
  const lab = await simulate(
    labFiles(
      { V: ["10.0.0.1", ". FW 10.0.0.2\nroot TA anchor"], UP: ["10.0.0.2", ". FW 10.0.0.1"] },
      { anchor: dsOf("a.") },
      "protocol: dns",
    ),
    { crypto: nodeCrypto },
  );
  await lab.api.stop("UP");
  const socket = await lab.sockets.bind(lab.lab.server("UP").entry.socket, (bytes, from) => {
    const asked = CODECS.dns.decode(bytes);
    const response = responseTo(asked, catalog.answer(asked.questions[0], nodeCrypto), "dns", true);
    socket.send(CODECS.dns.encode(change(response, zones)).bytes, from);
  });
  const ask = async (words: string) => (await lab.ask(`V ${words}`, { dnssec: true })).reply;
  return { ...lab, ask };
}
const SECURE = { rcode: Rcode.NOERROR, authenticData: true };

test("RFC 4509 §3: a SHA-1 DS counts only where there is no stronger one", async () => {
  expect(await (await forwarder({ ds: dsOf("kid.ent.a.", 1) })).ask("www.kid.ent.a")).toMatchObject(SECURE);
  const wrong = dsOf("kid.ent.a.").replace(/.{8}$/, "00000000");
  const response = await (await forwarder({ ds: `${dsOf("kid.ent.a.", 1)}\n${wrong}` })).ask("www.kid.ent.a");
  expect([response.rcode, extendedErrorOf(response).text]).toEqual([
    Rcode.SERVFAIL,
    expect.stringContaining("only by SHA-1"),
  ]);
});

test.each([
  [ExtendedError.UNSUPPORTED_ALGORITHM, "www", { ds: "kid.ent DS 1 200 9 AB" }],
  [ExtendedError.UNSUPPORTED_DIGEST, "www", { ds: "kid.ent DS 1 13 9 AB" }],
  [ExtendedError.NSEC3_ITERATIONS, "no", { child: signed("kid.ent.a.", "@ NSEC3PARAM 1 0 151 -") }],
])("extended error %i comes with an insecure answer, from the cache too", async (code, label, parts) => {
  const { ask } = await forwarder(parts);
  for (const response of [await ask(`${label}.kid.ent.a`), await ask(`${label}.kid.ent.a`)])
    expect([response.rcode === Rcode.SERVFAIL, response.authenticData, extendedErrorOf(response)?.code]).toEqual([
      false,
      false,
      code,
    ]);
});

test("RFC 5011 §2.1: a revoked key signs only its own set, and vouches for nothing", async () => {
  const [good, bad] = [key("kid.ent.a."), revoked(key("kid.ent.a.", "zsk"))];
  const child = signed("kid.ent.a.", "www A 10.1.1.1", [good, bad]);
  const byBad = child.records.filter(
    ({ type, data }) => type === RRSIG.code && RRSIG.read(data).keyTag === keyTag(bad.record),
  );
  expect(byBad.map(({ data }) => RRSIG.read(data).covered)).toEqual([DNSKEY.code]);
  expect(await (await forwarder({ child })).ask("www.kid.ent.a")).toMatchObject(SECURE);

  const resigned = (response) => {
    const [record, signature] = response.answers;
    if (typeName(record?.type) !== "A") return response;
    const fields = { ...RRSIG.read(signature.data), keyTag: keyTag(bad.record), signature: "" };
    const data = RRSIG.write(fields) + nodeCrypto.signer(bad.secret)(signedData(fields, [record]));
    return { ...response, answers: [record, { ...signature, data }] };
  };
  const ds = formatRecord({ ...dsFor(nodeCrypto, bad.record), ttl: 300 });
  for (const parts of [{ change: resigned }, { ds }])
    expect(extendedErrorOf(await (await forwarder({ child, ...parts })).ask("www.kid.ent.a")).text).toContain(
      "which is revoked",
    );
});

test("check finds a key folder that has only a revoked key", () => {
  const { record, secret } = key("a.");
  const keys = writeKeyFiles({ ...record, data: u16(385) + record.data.slice(2) }, secret, 0);
  const zone = "$TTL 300\n@ SOA ns.test. h 1 100 10 1000 60\n@ NS ns.test.\n";
  const files = new MemoryFiles([
    ["conf", "a. DB zone\na. KY keys"],
    ["zone", zone],
    ...[...keys].map(([name, text]) => [`keys/${name}`, text]),
  ]);
  const problems = new Problems();
  checkFile(files, "conf", problems);
  expect(problems.list).toMatchObject([{ code: "no-key", message: expect.stringContaining("not revoked") }]);
});

test.each(["DS", "DS NSEC", "DS SOA", "SOA DS DNSKEY"])(
  "ANY at a zone cut may be answered from a cache that has %s",
  async (types) => {
    const cut = Name.parse("kid.ent.a.");
    const fromCache =
      (spoils: boolean) =>
      (response, [parent, child]) => {
        if (response.questions[0].type !== ANY.code) return response;
        const answers = types.split(" ").flatMap((type) => {
          const zone = /DS|NSEC/.test(type) ? parent : child;
          const set = zone.node(cut).sets.find(([first]) => typeName(first.type) === type);
          return [...set, ...(spoils && type === "DS" ? [] : signaturesOf(zone, set[0]))];
        });
        return { ...response, answers, authorities: [] };
      };
    const response = await (await forwarder({ change: fromCache(false) })).ask("kid.ent.a ANY");
    expect(response).toMatchObject({ ...SECURE, answers: { length: 2 * types.split(" ").length } });
    expect((await (await forwarder({ change: fromCache(true) })).ask("kid.ent.a ANY")).rcode).toBe(Rcode.SERVFAIL);
  },
);

test("the chain of trust goes on below an empty non-terminal whose DS gets NXDOMAIN, if the proof holds", async () => {
  const denying = (keepsProof: boolean) => (response) =>
    response.questions[0].type === DS.code && response.answers.length === 0
      ? { ...response, rcode: Rcode.NXDOMAIN, authorities: response.authorities.slice(0, keepsProof ? undefined : 2) }
      : response;
  expect(await (await forwarder({ change: denying(true) })).ask("www.kid.ent.a")).toMatchObject(SECURE);
  expect((await (await forwarder({ change: denying(false) })).ask("www.kid.ent.a")).rcode).toBe(Rcode.SERVFAIL);
});

test("a long chain of aliases into a child zone comes whole in one datagram, to a client that has room for it", async () => {
  const label = (i: number) => (i === 0 ? "n0" : `a-longer-name${i}`);
  const aliases = Array.from({ length: 9 }, (_, i) => `${label(i)} CNAME ${i < 8 ? label(i + 1) : "www.kid.ent"}`).join(
    "\n",
  );
  const whole = (response, [, child]) => {
    if (String(response.questions[0].name) !== "n0.a.") return response;
    const [address] = child.get(Name.parse("www.kid.ent.a."), 1);
    return { ...response, answers: [...response.answers, address, ...signaturesOf(child, address)], authorities: [] };
  };
  const lab = await forwarder({ parent: aliases, change: whole });
  const asking = async (udpSize: number) => {
    const asked = query("n0.a", "A", { recursionDesired: true, edns: { ...DNSSEC_EDNS, udpSize } });
    const [bytes] = await lab.send("V", CODECS.dns.encode(asked).bytes);
    return { size: bytes.length, ...CODECS.dns.decode(bytes) };
  };
  const response = await asking(4096);
  expect(response).toMatchObject({ ...SECURE, truncated: false, answers: { length: 20 } });
  expect(response.size).toBeGreaterThan(1232);
  expect(await asking(1232)).toMatchObject({ truncated: true });
});

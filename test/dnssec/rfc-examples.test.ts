// The example zones of RFC 4035 and RFC 5155 (appendix A of each), and the responses of their appendices B.

import { describe, expect, test } from "vitest";
import { Catalog } from "../../src/authority/catalog";
import { ExtendedError } from "../../src/dns/answer";
import { DNSSEC_EDNS } from "../../src/dns/message";
import { Name } from "../../src/dns/name";
import { covers, isDenial } from "../../src/dns/record";
import { A, DNSKEY, DS, MX, RRSIG } from "../../src/dns/types";
import { ALGORITHMS, DIGESTS, dnskeyFor, dsFor, publicKeyOf } from "../../src/dnssec/keys";
import { labKey } from "../../src/dnssec/lab-keys";
import { signZone } from "../../src/dnssec/sign";
import { validateAnswer } from "../../src/dnssec/validate";
import { newValidation, SignatureChecker, verifyKeys } from "../../src/dnssec/verify";
import { responseTo } from "../../src/formats/messages/response";
import { zoneFrom } from "../../src/formats/zones/zone-builder";
import { generateKey, nodeCrypto } from "../../src/node/crypto";
import { portableCrypto } from "../../src/runtime/portable-crypto";
import { query } from "../support/client";
import { records } from "../support/zones";

const origin = Name.parse("example.");
const inZone = (text: string) => records(`$ORIGIN example.\n$TTL 3600\n${text}`);
const V1 = "3600 20040509183619 20040409183619";
const V2 = "3600 20150420235959 20051021000000";

const RFC_4035 = inZone(`
@ DNSKEY 256 3 5 AQOy1bZVvpPqhg4j7EJoM9rI3ZmyEx2OzDBVrZy/lvI5CQePxXHZS4i8dANH4DX3tbHol61ek8EFMcsGXxKciJFHyhl94C+NwILQdzsUlSFovBZsyl/NX6yEbtw/xN9ZNcrbYvgjjZ/UVPZIySFNsgEYvh0z2542lzMKR4Dh8uZffQ==
@ DNSKEY 257 3 5 AQOeX7+baTmvpVHb2CcLnL1dMRWbuscRvHXlLnXwDzvqp4tZVKp1sZMepFb8MvxhhW3y/0QZsyCjczGJ1qk8vJe52iOhInKROVLRwxGpMfzPRLMlGybr51bOV/1se0ODacj3DomyB4QB5gKTYot/K9alk5/j8vfd4jWCWD+E1Sze0Q==
@ RRSIG DNSKEY 5 1 ${V1} 9465 example. ZxgauAuIj+k1YoVEOSlZfx41fcmKzTFHoweZxYnz99JVQZJ33wFS0Q0jcP7VXKkaElXk9nYJXevO/7nAbo88iWsMkSpSR6jWzYYKwfrBI/L9hjYmyVO9m6FjQ7uwM4dCP/bIuV/DKqOAK9NYNC3AHfvCV1Tp4VKDqxqG7R5tTVM=
@ NS ns2
@ NS NS1
@ RRSIG NS 5 1 ${V1} 38519 example. gl13F00f2U0R+SWiXXLHwsMY+qStYy5k6zfdEuivWc+wd1fmbNCyql0Tk7lHTX6UOxc8AgNf4ISFve8XqF4q+o9qlnqIzmppU3LiNeKT4FZ8RO5urFOvoMRTbQxW3U0hXWuggE4g3ZpsHv480HjMeRaZB/FRPGfJPajngcq6Kwg=
a.z.w MX 1 ai
a.z.w RRSIG MX 5 2 ${V1} 38519 example. OMK8rAZlepfzLWW75Dxd63jy2wswESzxDKG2f9AMN1CytCd10cYISAxfAdvXSZ7xujKAtPbctvOQ2ofO7AZJ+d01EeeQTVBPq4/6KCWhqe2XTjnkVLNvvhnc0u28aoSsG0+4InvkkOHknKxw4kX18MMR34i8lC36SR5xBni8vHI=
x.y.w NSEC xx MX RRSIG NSEC
x.y.w RRSIG NSEC 5 4 ${V1} 38519 example. OvE6WUzN2ziieJcvKPWbCAyXyP6ef8cr6CspArVSTzKSquNwbezZmkU7E34o5lmb6CWSSSpgxw098kNUFnHcQf/LzY2zqRomubrNQhJTiDTXa0ArunJQCzPjOYq5t0SLjm6qp6McJI1AP5VrQoKqJDCLnoAlcPOPKAm/jJkn3jk=`);

const RFC_5155 = inZone(`
@ DNSKEY 256 3 7 AwEAAaetidLzsKWUt4swWR8yu0wPHPiUi8LUsAD0QPWU+wzt89epO6tHzkMBVDkC7qphQO2hTY4hHn9npWFRw5BYubE=
@ DNSKEY 257 3 7 AwEAAcUlFV1vhmqx6NSOUOq2R/dsR7Xm3upJj7IommWSpJABVfW8Q0rOvXdM6kzt+TAu92L9AbsUdblMFin8CVF3n4s=
@ RRSIG DNSKEY 7 1 ${V2} 12708 example. AuU4juU9RaxescSmStrQks3Gh9FblGBlVU31uzMZ/U/FpsUb8aC6QZS+sTsJXnLnz7flGOsmMGQZf3bH+QsCtg==
0p9mhaveqvm6t7vbl5lop2u3t2rp3tom NSEC3 1 1 12 aabbccdd 2t7b4g4vsa5smi47k61mv5bv1a22bojr MX DNSKEY NS SOA NSEC3PARAM RRSIG
0p9mhaveqvm6t7vbl5lop2u3t2rp3tom RRSIG NSEC3 7 2 ${V2} 40430 example. OSgWSm26B+cS+dDL8b5QrWr/dEWhtCsKlwKLIBHYH6blRxK9rC0bMJPwQ4mLIuw85H2EY762BOCXJZMnpuwhpA==`);

const of = (list, type) => list.filter((record) => record.type === type.code);

describe.each(Object.entries({ nodeCrypto, portableCrypto }))("%s", (_, crypto) => {
  const at = (date: string) => newValidation(new SignatureChecker(crypto), () => Date.parse(date));
  const keysIn = (list) => ({ zone: origin, keys: of(list, DNSKEY) });
  const answer = (list, kind, name, type, own) => ({
    ...{ kind, name: Name.parse(name), type: type.code, records: own, soa: undefined },
    ...{ proof: list.filter(isDenial), signatures: of(list, RRSIG) },
  });

  test.each([
    [RFC_4035, "2004-04-20", 9465],
    [RFC_5155, "2010-01-01", 12708],
  ])("each RFC's keys are trusted through a DS of any digest, within their time (%#)", (list, date, tag) => {
    for (const digest of DIGESTS.keys()) {
      const ds = [dsFor(crypto, of(list, DNSKEY)[1], digest)];
      const verdict = (when) => verifyKeys(keysIn(list), list, ds, Name.root, at(when));
      expect(verdict(date)).toMatchObject({ status: "secure", signature: { keyTag: tag } });
      expect([verdict("2001-01-01").code, verdict("2016-01-01").code]).toEqual([8, 7]);
    }
  });

  test("RFC 4035 B.6: an answer from a wildcard is secure with its proof, and only as it was signed", () => {
    const whole = answer(RFC_4035, "records", "a.z.w.example", MX, of(RFC_4035, MX));
    const verdict = (changes) => validateAnswer({ ...whole, ...changes }, keysIn(RFC_4035), at("2004-04-20"));
    expect(verdict({})).toMatchObject({
      status: "secure",
      reason: expect.stringContaining("between x.y.w.example. and xx.example."),
    });
    expect(verdict({ proof: [] }).code).toBe(ExtendedError.NSEC_MISSING);
    expect(verdict({ records: inZone("a.z.w MX 2 ai") }).code).toBe(ExtendedError.BOGUS);
  });

  test("RFC 5155 B.6: the child's own NSEC3 record denies a type at its apex, but not its DS", () => {
    const verdict = (type) =>
      validateAnswer(answer(RFC_5155, "no-data", "example", type, []), keysIn(RFC_5155), at("2010-01-01")).status;
    expect([A, MX, DS].map(verdict)).toEqual(["secure", "bogus", "bogus"]);
  });
});

test.each([...ALGORITHMS])(
  "algorithm %i: what one implementation signs, the other verifies",
  (algorithm, { scheme }) => {
    const secret = generateKey(scheme);
    const key = dnskeyFor(nodeCrypto, origin, algorithm, false, secret);
    expect(dnskeyFor(portableCrypto, origin, algorithm, false, secret)).toEqual(key);
    for (const [one, other] of [
      [nodeCrypto, portableCrypto],
      [portableCrypto, nodeCrypto],
    ]) {
      const [verify, signature] = [other.verifier(publicKeyOf(key)), one.signer(secret)("data")];
      expect([verify("data", signature), verify("date", signature), verify("data", "")]).toEqual([true, false, false]);
    }
  },
);

describe("the example zones, signed anew, give the proofs of the appendices", () => {
  const COMMON = `@ SOA ns1 bugs.x.w 1 3600 300 3600000 3600\n@ NS ns1\n@ NS ns2\n@ MX 1 xx\na NS ns1.a\nns1.a A 192.0.2.5
    a DS 57855 5 1 B6DCD485719ADCA18E5F3D48A2331627FDD3636B\nai A 192.0.2.9\nns1 A 192.0.2.1\nns2 A 192.0.2.2
    *.w MX 1 ai\nx.w MX 1 xx\nx.y.w MX 1 xx\nxx A 192.0.2.10`;
  const signed = (more: string) =>
    signZone(nodeCrypto, zoneFrom(origin, inZone(`${COMMON}\n${more}`)), {
      keys: [labKey(nodeCrypto, "", origin, "ksk", 0)],
      inception: 0,
      expiration: 1e9,
    });
  const zones = {
    4035: signed("b NS ns1.b\nns1.b A 192.0.2.7"),
    5155: signed(
      "@ NSEC3PARAM 1 1 12 aabbccdd\nc NS ns1.c\nns1.c A 192.0.2.7\n2t7b4g4vsa5smi47k61mv5bv1a22bojr A 192.0.2.127",
    ),
  };

  test.each([
    [4035, "B.1", "x.w MX", ""],
    [4035, "B.2", "ml A", "b example"],
    [4035, "B.3", "ns1 MX", "ns1"],
    [4035, "B.4", "mc.a MX", "a"],
    [4035, "B.5", "mc.b MX", "b"],
    [4035, "B.6", "a.z.w MX", "x"],
    [4035, "B.7", "a.z.w AAAA", "* x"],
    [5155, "B.1", "a.c.x.w A", "0p9m 35mt b4um"],
    [5155, "B.2", "ns1 MX", "2t7b"],
    [5155, "B.2.1", "y.w A", "ji6n"],
    [5155, "B.3", "mc.c MX", "0p9m 35mt"],
    [5155, "B.4", "a.z.w MX", "q04j"],
    [5155, "B.5", "a.z.w AAAA", "k8ud q04j r53b"],
    [5155, "§7.2.8", "0p9mhaveqvm6t7vbl5lop2u3t2rp3tom NSEC3", "0p9m gjeq q04j"],
  ])("RFC %i %s: %s", (rfc, _, words, owners) => {
    const [label, type] = words.split(" ");
    const asked = query(`${label}.example`, type, { edns: DNSSEC_EDNS });
    const found = new Catalog([{ origin, zone: zones[rfc] }]).answer(asked.questions[0], nodeCrypto);
    const labels = found.proof.map(({ name }) =>
      (rfc === 5155 ? name.labels[0].slice(0, 4) : name.labels[0]).toLowerCase(),
    );
    expect(labels.sort().join(" ")).toBe(owners);
    const { answers, authorities } = responseTo(asked, found, "dns");
    const all = [...answers, ...authorities];
    const unsigned = all.filter((record) => record.type !== RRSIG.code && !all.some((other) => covers(other, record)));
    expect(unsigned).toEqual(found.delegation);
  });
});

// Zones that are signed in their files, and have then lost signatures. `dnssec-verify` refuses each of them.

import { expect, test } from "vitest";
import { checkFile } from "../../src/check/file";
import { formatRecord, isDenial } from "../../src/dns/record";
import { DNSKEY, RRSIG } from "../../src/dns/types";
import { dsFor, keyTag } from "../../src/dnssec/keys";
import { labKey } from "../../src/dnssec/lab-keys";
import { signZone } from "../../src/dnssec/sign";
import { Problems } from "../../src/formats/problems";
import { nodeCrypto } from "../../src/node/crypto";
import { filesOf } from "../../src/simulation";
import { labFiles } from "../support/simulate";
import { masterFile } from "../support/zones";

const [NOW, DAY] = [Date.UTC(2030, 0, 1), 86_400_000];
const { zone } = masterFile("$TTL 60\n@ SOA ns h 1 600 60 9999 60\n@ NS ns\nns A 10.0.0.2\n", "z.");
const [ksk, zsk] = ["ksk", "zsk"].map((role) => labKey(nodeCrypto, "", zone.origin, role, 0));

/** The zone with both keys published, and signed by these. */
function signed(keys, until = NOW + 30 * DAY) {
  const published = [ksk, zsk].map((key) => (keys.includes(key) ? key : { ...key, secret: undefined }));
  const result = signZone(nodeCrypto, zone, { keys: published, inception: NOW - 60 * DAY, expiration: until });
  return [result.soa, ...result.records.filter((record) => record !== result.soa)];
}

const isSignature = ({ type }) => type === RRSIG.code;
const signsKeys = (record) => isSignature(record) && RRSIG.read(record.data).covered === DNSKEY.code;
const byKsk = (until?: number) => signed([ksk], until).filter(signsKeys);
const byZsk = signed([zsk]);
const whole = [...byZsk, ...byKsk()];

function findings(records, path: string, trusted = ksk) {
  const root = `$TTL 60\n. SOA a. h. 1 600 60 9999 60\n. NS a.\na. A 10.0.0.1\nz. NS ns.z.\nns.z. A 10.0.0.2\n`;
  const files = labFiles(
    { ROOT: ["10.0.0.1", ". DB root.zone\n. KY auto"], Z: ["10.0.0.2", "z. DB z.zone"] },
    {
      "root.zone": `${root}${formatRecord({ ...dsFor(nodeCrypto, trusted.record), ttl: 60 })}\n`,
      "z.zone": `${records.map((record) => formatRecord(record)).join("\n")}\n`,
    },
  );
  const problems = new Problems();
  checkFile(filesOf(files), path, problems, undefined, { crypto: nodeCrypto, now: NOW });
  return problems.list;
}

const codes = (...args) => findings(...args).map(({ severity, code }) => `${severity} ${code}`);
const [BROKEN, NO_KSK, UNSIGNED] = ["error broken-chain", "warning missing-ksk-signature", "error missing-signature"];
const damaged = (record) => ({ ...record, data: `${record.data.slice(0, -4)}!!!!` });

test.each([
  ["the KSK's signature is gone", byZsk, NO_KSK],
  ["the KSK's signature has expired", [...byZsk, ...byKsk(NOW - DAY)], NO_KSK],
  ["the KSK's signature is damaged", [...byZsk, ...byKsk().map(damaged)], NO_KSK],
  ["the keys have no signature", whole.filter((record) => !signsKeys(record)), UNSIGNED],
  ["the apex has none", whole.filter((record) => !isSignature(record) || !record.name.equals(zone.origin)), UNSIGNED],
  ["only the keys and the NSEC chain are left", whole.filter((record) => !isSignature(record)), UNSIGNED],
])("%s", (_, records, finding) => {
  expect(codes(records, "z.zone")).toEqual([finding]);
  expect(codes(records, "topology.yaml")).toEqual([BROKEN, finding]);
});

test("a sound zone has no findings, and nor has one that is waiting for its signer", () => {
  const unsigned = whole.filter((record) => !isSignature(record) && !isDenial(record));
  expect([codes(whole, "z.zone"), codes(whole, "topology.yaml"), codes(unsigned, "z.zone")]).toEqual([[], [], []]);
});

test("the chain holds without the KSK where the DS names the ZSK", () => {
  expect(codes(byZsk, "topology.yaml", zsk)).toEqual([NO_KSK]);
  expect(findings(byZsk, "z.zone")[0].message).toContain(`by no key-signing key (${keyTag(ksk.record)})`);
});

test("a zone whose signatures have all expired is told so once", () => {
  expect(codes(signed([ksk, zsk], NOW - DAY), "topology.yaml")).toEqual(["error signature-expired"]);
});

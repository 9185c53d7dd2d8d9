// The parsers of keys, signatures, journals and updates.

import { deepStrictEqual, ok, strictEqual } from "node:assert";
import { Catalog } from "../src/authority/catalog";
import { overlaid } from "../src/authority/overlay";
import { planUpdate } from "../src/authority/update";
import { attempt, FormatError } from "../src/dns/bytes";
import { applied, without } from "../src/dns/difference";
import { DNSSEC_EDNS, message, question } from "../src/dns/message";
import { Name } from "../src/dns/name";
import { A, DNSKEY, NSEC, NSEC3, RRSIG, SOA } from "../src/dns/types";
import { readKeyRecords, readPrivateKey, writeKeyFiles } from "../src/dnssec/key-files";
import { dsFor, publicKeyOf } from "../src/dnssec/keys";
import { labKey } from "../src/dnssec/lab-keys";
import { signZone } from "../src/dnssec/sign";
import { validateAnswer } from "../src/dnssec/validate";
import { newValidation, SignatureChecker } from "../src/dnssec/verify";
import { formatSwitches, parseSwitches } from "../src/formats/configs/switches";
import { readTsigKeys, writeTsigKey } from "../src/formats/configs/tsig-key";
import { CODECS } from "../src/formats/messages/codec";
import { responseTo } from "../src/formats/messages/response";
import { Problems } from "../src/formats/problems";
import { decodeText } from "../src/formats/text-file";
import { UpdateScript } from "../src/formats/update-script";
import { journalHeader, journalLine, readJournal } from "../src/formats/zones/journal";
import { zoneFrom } from "../src/formats/zones/zone-builder";
import { nodeCrypto } from "../src/node/crypto";
import { nodePlatform } from "../src/node/platform";
import { directRoutes } from "../src/runtime/routes";
import { createRuntime } from "../src/runtime/runtime";
import { IxfrReader } from "../src/transfer/ixfr";
import { TransferError } from "../src/transfer/transfer";
import { openRequest, TsigSession } from "../src/transfer/tsig";
import { keyFile, updateOf } from "../test/support/updates";
import { records } from "../test/support/zones";
import { reading, type Target } from "./target";

const ORIGIN = Name.parse("a.");
const soa = (serial: number): string => `a. SOA ns.a. admin.a. ${serial} 1 1 1 1`;
const ZONE = zoneFrom(ORIGIN, records(`${soa(1)}\na. NS ns.a.\nns.a. A 10.0.0.1\n*.w.a. A 10.0.0.2\nc.a. CNAME ns.a.`));
const KEY = labKey(nodeCrypto, "fuzz", ORIGIN, "ksk", 0);
const [TSIG] = readTsigKeys(keyFile("k"), "key", new Problems());
const runtime = createRuntime(directRoutes({ port: 53, protocol: "dns" }), nodePlatform);
const encode = (parts) => CODECS.dns.encode(message(parts)).bytes;
const decode = (input: string) => {
  const decoded = attempt(() => CODECS.dns.decode(input));
  return decoded instanceof FormatError ? undefined : decoded;
};
const keyFiles = [...writeKeyFiles(KEY.record, KEY.secret, 0).values()];
const UPDATES = [
  "add n.a. A 10.0.0.9\nyxrrset ns.a. A 10.0.0.1",
  "delete a.\nnxdomain x.a.",
  `add ${soa(5)}\ndelete a. NS ns.a.\nadd c.a. MX 1 a.`,
].map((lines) => encode(updateOf("a.", lines)));
const SIGNED_UPDATE = new TsigSession(runtime, TSIG).sign(UPDATES[0]);

const signedResponses = [undefined, { iterations: 0, salt: "" }].flatMap((nsec3) => {
  const zone = signZone(nodeCrypto, ZONE, { keys: [KEY], inception: 0, expiration: 2e12, nsec3 });
  const catalog = new Catalog([{ origin: ORIGIN, zone }]);
  return ["ns.a.", "none.a.", "x.w.a.", "w.a."].map((name) => {
    const query = message({ questions: [question(Name.parse(name), A.code)], edns: DNSSEC_EDNS });
    return encode(responseTo(query, catalog.answer(query.questions[0], nodeCrypto), "dns"));
  });
});
const checker = new SignatureChecker(nodeCrypto);

export const SECURITY_TARGETS: Readonly<Record<string, Target>> = {
  "key-file": {
    seeds: [...keyFiles, "a. DS 1 13 2 00ff\na. DNSKEY 257 3 8 AwEAAQ==\n"],
    share: 0.2,
    run(input) {
      const secret = attempt(() => readPrivateKey(decodeText(input), KEY.record, nodeCrypto));
      const keys = reading((problems) => readKeyRecords({ path: "input", text: decodeText(input) }, problems));
      for (const key of keys?.filter(({ type }) => type === DNSKEY.code) ?? []) {
        const parsed = publicKeyOf(key);
        ok(dsFor(nodeCrypto, key) && !(parsed && nodeCrypto.verifier(parsed)("data", "no signature")));
      }
      return keys !== undefined || !(secret instanceof FormatError);
    },
  },
  validation: {
    seeds: signedResponses,
    share: 0.2,
    run(input) {
      const response = decode(input);
      const [asked] = response?.questions ?? [];
      if (!asked?.name.isWithin(ORIGIN)) return false;
      const all = [...response.answers, ...response.authorities].filter((record) => record.class === 1);
      const found = response.answers.filter(
        ({ name, type }) => name.equals(asked.name) && type === asked.type && type !== RRSIG.code,
      );
      const kind = found.length > 0 ? "records" : response.rcode === 3 ? "no-such-name" : "no-data";
      const { status } = validateAnswer(
        {
          ...asked,
          kind,
          records: found,
          soa: all.find(({ type }) => type === SOA.code),
          proof: all.filter(({ type }) => type === NSEC.code || type === NSEC3.code),
          signatures: all.filter(({ type }) => type === RRSIG.code),
        },
        { zone: ORIGIN, keys: [KEY.record] },
        newValidation(checker, () => 1e12),
      );
      if (status !== "secure") return false;
      // Whatever is secure is what the zone says.
      const truth = new Catalog([{ origin: ORIGIN, zone: ZONE }]).answer(asked);
      if (kind === "no-such-name") strictEqual(truth.status, kind);
      else if (asked.type === A.code)
        deepStrictEqual(
          [...new Set(found.map(({ data }) => data))],
          truth.records.map(({ data }) => data),
        );
      return true;
    },
  },
  "tsig-key": {
    seeds: [keyFile("k"), '# note\nkey k2 { /* x */ algorithm "HMAC-MD5.SIG-ALG.REG.INT"; secret "YQ=="; };'],
    run(input) {
      const keys = reading((problems) => readTsigKeys(decodeText(input), "input", problems));
      for (const key of keys ?? []) ok(writeTsigKey(key) && key.secret.length > 0);
      return keys !== undefined;
    },
  },
  tsig: {
    seeds: [SIGNED_UPDATE],
    run(input) {
      if (!decode(input)) return false;
      const { key, seal } = openRequest(runtime, input, [TSIG]);
      ok(decode(seal(encode({ response: true }))));
      // Only the id, and the case of the names in the TSIG, are outside the signature.
      if (key) strictEqual(input.slice(12, UPDATES[0].length), SIGNED_UPDATE.slice(12, UPDATES[0].length));
      return key !== undefined;
    },
  },
  update: {
    seeds: UPDATES,
    run(input) {
      const request = decode(input);
      const after = (update) => overlaid(ZONE, update, ZONE.soa).zone;
      const update = request && planUpdate({ source: ZONE, served: ZONE }, request, after);
      if (!update || "rcode" in update) return false;
      const line = journalLine({ ...update, number: 1, serial: 2, file: "", fileSoa: ZONE.soa, signed: false });
      const { records: next, missing } = applied(ZONE.records, [update]);
      strictEqual(missing, 0);
      deepStrictEqual([without(next, update.zone.records), without(update.zone.records, next)], [[], []]);
      const damaged = (_, fault) => ok(false, fault);
      const { entries } = readJournal(journalHeader(ORIGIN, "id") + line, "journal", ORIGIN, new Problems(), damaged);
      strictEqual(journalLine(entries[0]), line);
      deepStrictEqual(
        entries[0].added.map(({ data }) => data),
        update.added.map(({ data }) => data),
      );
      return true;
    },
  },
  journal: {
    seeds: [
      journalHeader(ORIGIN, "id") +
        [1, 2]
          .map((n) => journalLine({ number: n, serial: n, file: "f", deleted: [], added: records(`n${n}.a. TXT x`) }))
          .join(""),
    ],
    run(input) {
      const journal = reading((problems) =>
        readJournal(decodeText(input), "input", ORIGIN, problems, (place, fault) =>
          problems.error(place, "bad", fault),
        ),
      );
      for (const [i, { serial }] of journal?.entries.entries() ?? [])
        strictEqual(serial, journal.entries[0].serial + i);
      return journal !== undefined;
    },
  },
  "update-script": {
    seeds: [
      'server 127.0.0.1 53\nzone a.\nkey hmac-sha256:k c2VjcmV0\nttl 1h\nprereq yxrrset x.a IN A 10.0.0.1\nupdate add x.a 60 TXT "a;b" ; c\ndel y.a MX\nshow\nsend\n',
    ],
    run(input) {
      const script = new UpdateScript();
      const commands = reading((problems) =>
        decodeText(input)
          .split("\n")
          .flatMap((line) => script.read(line, { path: "input", line: 1 }, problems) ?? []),
      );
      for (const { update } of commands ?? [])
        ok(!update || decode(encode({ answers: update.prerequisites, authorities: update.changes })));
      return commands !== undefined;
    },
  },
  ixfr: {
    seeds: [
      encode({
        answers: records(
          `${soa(3)}\n${soa(1)}\nc.a. CNAME ns.a.\n${soa(2)}\nc.a. A 10.0.0.3\n${soa(2)}\n${soa(3)}\n${soa(3)}`,
        ),
      }),
    ],
    run(input) {
      const [first, ...rest] = decode(input)?.answers.filter(({ data }) => data !== "") ?? [];
      if (first?.type !== SOA.code || rest.some((record) => record.class !== 1) || first.class !== 1) return false;
      const reader = new IxfrReader(ZONE, first);
      try {
        return rest.some((record) => reader.add(record)?.serial === SOA.read(first.data).serial);
      } catch (error) {
        ok(error instanceof TransferError || error instanceof FormatError, error as Error);
        return false;
      }
    },
  },
  switches: {
    seeds: ["minimise=on rate = 20 upstream-name=a.b.", "ports=fixed case=random"],
    run(input) {
      const switches = attempt(() => parseSwitches(decodeText(input).split(" ")));
      if (switches instanceof FormatError) return false;
      const pairs = formatSwitches(switches);
      if (pairs.length > 0) strictEqual(formatSwitches(parseSwitches(pairs)).length <= pairs.length, true);
      return true;
    },
  },
};

import { describe, expect, test } from "vitest";
import { Catalog } from "../../src/authority/catalog";
import { checkLab } from "../../src/check/lab";
import { ExtendedError } from "../../src/dns/answer";
import { u16 } from "../../src/dns/bytes";
import { LIMITS } from "../../src/dns/limits";
import { extendedErrorOf, question, Rcode } from "../../src/dns/message";
import { Name } from "../../src/dns/name";
import { formatRecord, isDenial } from "../../src/dns/record";
import { A } from "../../src/dns/types";
import { signaturesOf } from "../../src/dns/zone";
import { writeKeyFiles } from "../../src/dnssec/key-files";
import { labKey } from "../../src/dnssec/lab-keys";
import { signZone } from "../../src/dnssec/sign";
import { validateAnswer } from "../../src/dnssec/validate";
import { newValidation, SignatureChecker, verifySet } from "../../src/dnssec/verify";
import { Problems } from "../../src/formats/problems";
import { runCommand } from "../../src/lab/commands";
import { labFiles as copyLab } from "../../src/lab/topology/copy";
import { openTopology } from "../../src/lab/topology/topology";
import { nodeCrypto } from "../../src/node/crypto";
import { nodeFiles } from "../../src/node/files";
import { loadTopology } from "../../src/node/shipped";
import { filesOf } from "../../src/simulation";
import { labFiles, seconds, simulate } from "../support/simulate";
import { courseZone, masterFile } from "../support/zones";

const DAY = seconds(86_400);

async function signedLab(source = "signed") {
  const lab = await simulate(source, { crypto: nodeCrypto });
  /** `secure`, `insecure`, or the extended error's code. */
  const verdict = async (words: string, more = {}) => {
    const { reply } = await lab.ask(words, { dnssec: true, ...more });
    return reply.rcode === Rcode.SERVFAIL ? extendedErrorOf(reply).code : reply.authenticData ? "secure" : "insecure";
  };
  return { ...lab, verdict, run: (line: string) => runCommand(lab.api, line) };
}

/** The signed lab's files, to change. */
const copy = () => Object.fromEntries(copyLab(nodeFiles, loadTopology("signed"), "signed"));

test("a cached DS set is compared with the parent's, and is out of date only once that changes", async () => {
  const lab = await signedLab();
  const outdated = async () =>
    (await lab.api.cache("RESOLVER", 100)).flatMap(({ name, type, outdated }) =>
      outdated ? `${name} ${type} ${outdated.server}` : [],
    );
  for (const name of ["www.example.com", "www.example.net", "www.example.org"]) await lab.verdict(name);
  expect(await outdated()).toEqual([]);
  await lab.run("fault NS1-EXAMPLE bad-ds");
  expect(await outdated()).toEqual(["example.com. DS COM"]);
});

test("each kind of answer gets its verdict, from the network and from the cache", async () => {
  const lab = await signedLab();
  const secure = [
    "www.example.com",
    "no.example.com",
    "www.example.com TXT",
    "users.example.com",
    "a.users.example.com",
    "shop.example.com",
    "no.example.net",
    "example.org DS",
    "no.",
  ];
  for (const _ of ["network", "cache"]) {
    for (const words of secure) expect(await lab.verdict(words), words).toBe("secure");
    for (const words of ["www.example.org", "blog.example.com", "no.example.org", "no.net"])
      expect(await lab.verdict(words), words).toBe("insecure");
  }
  expect((await lab.ask("www.example.com", { dnssec: true })).hops).toEqual([]);
});

test("the trace has the chain from the anchor to the answer", async () => {
  const { explanation } = await (await signedLab()).ask("www.example.com");
  expect(explanation.rows.filter(({ event }) => event.link).map(({ label }) => label)).toEqual(
    [". DNSKEY", "com. DS", "com. DNSKEY", "example.com. DS", "example.com. DNSKEY", "www.example.com. A"].map(
      (link) => `${link} secure`,
    ),
  );
});

test("RFC 6840 §5.8, §5.9: signatures and AD only for those who ask, and bogus data only with CD", async () => {
  const lab = await signedLab();
  expect((await lab.ask("www.example.com")).reply).toMatchObject({ authenticData: false, answers: { length: 1 } });
  await lab.run("fault NS1-EXAMPLE bad-signatures");
  for (const _ of ["network", "cache"]) {
    expect((await lab.ask("mail.example.com", { cd: true, dnssec: true })).reply).toMatchObject({
      authenticData: false,
      answers: { length: 2 },
    });
    expect((await lab.ask("mail.example.com")).reply.rcode).toBe(Rcode.SERVFAIL);
  }
  expect((await lab.ask("mail.example.com", { protocol: "text" })).header).toBe(",4,0,0,0");
  expect(await lab.verdict("TRUSTING mail.example.com")).toBe("insecure");
});

test.each([
  ["expired-signatures", 7, /expired on 2029-12-25/],
  ["early-signatures", 8, /is not valid until 2030-01-07/],
  ["no-signatures", 10, /has no signature, although example\.com\. is signed/],
  ["bad-signatures", 6, /does not match the data/],
  ["bad-ds", 9, /^example\.com\.'s key 56296 matches no DS in com\., which has only \d+; publish the new DS$/],
  ["no-key", 9, /is signed by key 827, but the DNSKEY set of example\.com\. has only 56296/],
  ["no-proof", 12, /no NSEC or NSEC3 record/],
])(
  "the fault %s is extended error %i, with its reason, and clearing it mends the zone",
  async (fault, code, reason) => {
    const lab = await signedLab();
    await lab.run(`fault NS1-EXAMPLE ${fault}`);
    expect(extendedErrorOf((await lab.ask("no.example.com")).reply)).toEqual({
      code,
      text: expect.stringMatching(reason),
    });
    expect(await lab.verdict("www.example.net")).toBe("secure");
    await lab.run("fault --clear");
    await lab.run("cache --flush");
    expect(await lab.verdict("no.example.com")).toBe("secure");
  },
);

test("with no DS the zone is insecure, and only a signer takes a signing fault", async () => {
  const lab = await signedLab();
  await lab.run("fault NS1-EXAMPLE no-ds example.com");
  expect(await lab.verdict("www.example.com")).toBe("insecure");
  await expect(lab.run("fault NS2-EXAMPLE no-key")).rejects.toThrow("has no KY line");
});

test("signatures are renewed as the clock moves, and reach the secondary; a stopped signer's run out, even in a cache", async () => {
  const lab = await signedLab();
  await lab.api.advance(45 * DAY);
  await lab.api.stop("NS1-EXAMPLE");
  expect(await lab.verdict("www.example.com")).toBe("secure");
  await lab.api.start("NS1-EXAMPLE");
  expect(
    (await lab.api.status()).flatMap(({ zones }) =>
      zones.filter(({ origin }) => origin === "example.com.").map(({ serial }) => serial),
    ),
  ).toEqual([3, 3]);
  await lab.run("fault NS1-EXAMPLE no-resign");
  await lab.api.advance(30 * DAY - seconds(100));
  expect((await lab.ask("www.example.com")).reply.answers[0].ttl).toBeLessThanOrEqual(100);
  await lab.api.advance(seconds(101));
  expect(await lab.verdict("www.example.com")).toBe(7);
});

describe.each(["zsk", "ksk"])("a rollover of the %s", (role) => {
  test("stays secure at every step when each wait is kept", async () => {
    const lab = await signedLab();
    for (let step = 0; step < 6; step++) {
      expect(await lab.verdict(`before${step}.users.example.com`)).toBe("secure");
      const wait = /clock advance \S+/.exec(await lab.run(`rollover example.com ${role}`))?.[0];
      expect(await lab.verdict(`after${step}.users.example.com`)).toBe("secure");
      if (wait) await lab.run(wait);
    }
  });

  test("breaks for a resolver with a warm cache when it is rushed", async () => {
    const lab = await signedLab();
    await lab.ask(role === "zsk" ? "www.example.com" : "example.com DS");
    for (const _ of [1, 2, 3]) await lab.run(`rollover example.com ${role}`);
    expect(await lab.verdict("mail.example.com")).toBe(ExtendedError.DNSKEY_MISSING);
    await lab.run("clock advance 1h");
    expect(await lab.verdict("mail.example.com")).toBe("secure");
  });
});

test("a saved zone is signed again with a higher serial, and a bogus server is passed over for a good one", async () => {
  const files = copy();
  const lab = await signedLab(files);
  lab.write({ "zones/signed/example.com.zone": `${files["zones/signed/example.com.zone"]}new A 10.1.1.1\n` });
  expect(await lab.api.reload("NS1-EXAMPLE")).toEqual([]);
  expect((await lab.ask("NS2-EXAMPLE new.example.com", { dnssec: true })).values).toHaveLength(2);
  await lab.run("fault NS2-EXAMPLE cut NS1-EXAMPLE");
  await lab.run("fault NS1-EXAMPLE no-signatures");
  expect(await lab.verdict("new.example.com")).toBe("secure");
});

test("a filter passes DO, CD, the records and the reason through, and what it got with CD is not cached", async () => {
  const files = copy();
  const lab = await signedLab({
    ...files,
    "topology.yaml": `${files["topology.yaml"]}  FILTER: { address: 127.14.0.3, config: f.conf }\n  STRICT: { address: 127.14.0.4, config: s.conf }\n`,
    "f.conf": ". FW 127.14.0.1\nall BL list",
    "s.conf": ". FW 127.14.0.3\nroot TA auto",
    list: "ads.test",
  });
  expect(
    (await lab.ask("FILTER no.example.net", { dnssec: true })).reply.authorities.filter(isDenial).length,
  ).toBeGreaterThan(0);
  expect([await lab.verdict("STRICT shop.example.com"), await lab.verdict("STRICT www.example.org")]).toEqual([
    "secure",
    "insecure",
  ]);
  await lab.run("fault NS1-EXAMPLE bad-signatures");
  expect((await lab.ask("FILTER mail.example.com", { cd: true })).values).toHaveLength(1);
  expect(await lab.verdict("FILTER mail.example.com")).toBe(ExtendedError.BOGUS);
});

test("keys from a folder, an anchor below the root, and the course's transfer of a signed zone", async () => {
  const zone = Name.parse("lab.");
  const { record, secret } = labKey(nodeCrypto, "", zone, "ksk", 0);
  const keys = Object.fromEntries([...writeKeyFiles(record, secret, 0)].map(([name, text]) => [`keys/${name}`, text]));
  const servers = {
    SP: ["10.0.0.2", "lab. DB lab.db\nlab. KY keys\nlab. SS 10.0.0.3"],
    SS: ["10.0.0.3", "lab. SP 10.0.0.2"],
    SR: ["10.0.0.4", "lab. DD 10.0.0.2\nroot TA anchor"],
  };
  const files = labFiles(servers, {
    ...keys,
    "lab.db": courseZone("lab.", "@ NS ns TTL\nns A 10.0.0.2 TTL"),
    anchor: formatRecord(record),
  });
  const lab = await signedLab(files);
  expect((await lab.ask("SS ns.lab", { dnssec: true })).values).toEqual(
    (await lab.ask("SP ns.lab", { dnssec: true })).values,
  );
  expect(extendedErrorOf((await lab.ask("ns.lab", { dnssec: true })).reply).text).toContain(
    "the course's PDU, which carries no signatures",
  );
  const standard = await signedLab({ ...files, "topology.yaml": `protocol: dns\n${files["topology.yaml"]}` });
  expect(await standard.verdict("ns.lab")).toBe("secure");
});

test("check names a DS that matches no key, and a signed zone without one", () => {
  const findings = (changes) => {
    const files = filesOf({ ...copy(), ...changes });
    const problems = new Problems();
    checkLab(files, openTopology(files, "topology.yaml"), problems);
    return problems.list.map(({ code, path }) => `${code} ${path}`);
  };
  expect(findings({})).toEqual([]);
  expect(
    findings({ "zones/signed/org.zone": `${copy()["zones/signed/org.zone"]}example DS 1 13 2 ${"AB".repeat(32)}\n` }),
  ).toEqual(["broken-chain zones/signed/org.zone"]);
  expect(findings({ "configs/signed/root.conf": ". DB ../../zones/signed/root.zone" })).toEqual([
    "no-anchor configs/signed/resolver.conf",
  ]);
});

describe("the work is bounded", () => {
  const zone = Name.parse("z.");
  const key = labKey(nodeCrypto, "", zone, "ksk", 0);
  const sign = (more = "") =>
    signZone(nodeCrypto, masterFile(`$TTL 9\n@ SOA a b 1 1 1 1 1\n@ NS a\n${more}`, "z.").zone, {
      keys: [key],
      inception: 0,
      expiration: 1e9,
    });
  const fresh = () => newValidation(new SignatureChecker(nodeCrypto), () => 1000);

  test("by a flood of bad signatures and keys that share a tag", () => {
    const signed = sign();
    const [good] = signaturesOf(signed, signed.soa);
    const bad = Array.from({ length: 300 }, (_, i) => ({ ...good, data: `${good.data.slice(0, -3)}${u16(i)}!` }));
    const validation = fresh();
    expect(verifySet([signed.soa], bad, { zone, keys: Array(300).fill(key.record) }, validation).reason).toContain(
      "more signature checks",
    );
    expect(LIMITS.signatureChecks - validation.checksLeft).toBeLessThanOrEqual(LIMITS.failedSignatureChecks + 1);
  });

  test.each([
    [150, "secure"],
    [151, "insecure"],
  ])("by %i NSEC3 iterations", (iterations, status) => {
    const asked = question(Name.parse("no.z."), A.code);
    const found = new Catalog([{ origin: zone, zone: sign(`@ NSEC3PARAM 1 0 ${iterations} -`) }]).answer(
      asked,
      nodeCrypto,
    );
    expect(
      validateAnswer({ ...found, ...asked, kind: "no-such-name" }, { zone, keys: [key.record] }, fresh()).status,
    ).toBe(status);
  });
});

// Zones that BIND has signed, and that a seeded generator then spoils in one way each.

import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { u8 } from "../../src/dns/bytes";
import { Name } from "../../src/dns/name";
import { isDenial } from "../../src/dns/record";
import { A, DNSKEY, DS, NS, RRSIG, SOA } from "../../src/dns/types";
import { zoneFrom } from "../../src/formats/zones/zone-builder";
import { seededRandom } from "../../src/runtime/random";
import { masterFile, records } from "./zones";

const HEAD = "$TTL 300\n@ SOA ns admin 1 100 10 1000 60\n@ NS ns\n";
export const [ROOT_SERVER, PARENT_SERVER, CHILD_SERVER] = ["127.15.0.1", "127.15.0.2", "127.15.0.3"];

export const SAMPLE_ZONE = `${HEAD}ns A ${PARENT_SERVER}
@ MX 10 Mail
www A 10.0.0.1
www A 10.0.0.2
Mail TXT mixed case
alias CNAME www
*.wild A 10.0.0.3
own.wild TXT own
*.walias CNAME www
a.b.ent A 10.0.0.4
moved DNAME ent
dangling CNAME nobody
out CNAME www.plain
plain NS ns.plain
ns.plain A ${CHILD_SERVER}
deep.er NS ns.plain
\\000\\.odd A 10.0.0.5
`;

export const SAMPLE_QUESTIONS = [
  ...[
    "www A",
    "www MX",
    "@ MX",
    "@ SOA",
    "@ DNSKEY",
    "@ DS",
    "@ A",
    "MAIL TXT",
    "alias A",
    "alias TXT",
    "x.wild A",
    "x.y.wild A",
  ],
  ...[
    "x.wild MX",
    "x.own.wild A",
    "x.walias A",
    "b.ent A",
    "x.b.ent A",
    "nobody A",
    "zzz A",
    "a.b.moved A",
    "dangling A",
    "out A",
  ],
  ...[
    "www.plain A",
    "nobody.plain A",
    "plain DS",
    "www.deep.er A",
    "er A",
    "www DS",
    "www.kid A",
    "nobody.kid A",
    "kid DS",
    "www ANY",
  ],
].map((line) => line.split(" "));

const bind = (folder: string, program: string, ...args: string[]) =>
  execFileSync(program, args, { cwd: folder, encoding: "utf8", stdio: ["ignore", "pipe", "pipe"] });

/** Has BIND make keys and sign. It gives the records, and the DS of the key-signing key. */
export function signedByBind(top: string, origin: string, text: string, algorithms: string[], flags: string[] = []) {
  const folder = join(top, `zone-${origin}`);
  mkdirSync(folder);
  const keygen = (algorithm, ...more) =>
    bind(folder, "dnssec-keygen", "-q", "-a", algorithm, "-b", "1024", ...more, origin).trim();
  const [ksk] = algorithms.map((algorithm) => [keygen(algorithm, "-f", "KSK"), keygen(algorithm)][0]);
  writeFileSync(join(folder, "zone"), text);
  bind(folder, "dnssec-signzone", "-q", "-S", "-P", "-n", "1", "-o", origin, "-f", "signed", ...flags, "zone");
  const { zone } = masterFile(readFileSync(join(folder, "signed"), "utf8"), origin);
  const ds = (digest = "SHA-256") => bind(folder, "dnssec-dsfromkey", "-a", digest, ksk);
  return { records: [zone.soa, ...zone.records], ds, folder };
}

const flip = (record) => ({
  ...record,
  data: record.data.slice(0, -1) + u8(record.data.charCodeAt(record.data.length - 1) ^ 1),
});
const dropOne = (test) => (list, pick) => {
  const victim = pick(list.filter(test));
  return list.filter((record) => record !== victim);
};
const flipOne = (test) => (list, pick) => {
  const victim = pick(list.filter(test));
  return list.map((record) => (record === victim ? flip(record) : record));
};
const is = (type) => (record) => record.type === type.code;
const signs = (type) => (record) => record.type === RRSIG.code && RRSIG.read(record.data).covered === type.code;
const field = (index: number, value: string) => (ds) => ds.split(" ").with(index, value).join(" ");

/** `records` changes the signed zone, `ds` the line for its parent, and `flags` the signing. */
const SPOILERS = {
  nothing: {},
  "a signature is lost": { records: dropOne((record) => is(RRSIG)(record) && !signs(DNSKEY)(record)) },
  "a signature is altered": { records: flipOne(is(RRSIG)) },
  "the keys' signature is lost": { records: dropOne(signs(DNSKEY)) },
  "the SOA's signature is altered": { records: flipOne(signs(SOA)) },
  "the NS set's signature is altered": { records: flipOne(signs(NS)) },
  "the NS set's signature is lost": { records: dropOne(signs(NS)) },
  "the child's DS is lost": { records: dropOne(is(DS)) },
  "the child's DS is altered": { records: flipOne(is(DS)) },
  "all signatures are lost": { records: (list) => list.filter((record) => !is(RRSIG)(record)) },
  "an address is altered": { records: flipOne((record) => is(A)(record) && record.data[0] === "\n") },
  "an address is lost": { records: dropOne((record) => is(A)(record) && record.data[0] === "\n") },
  "a name is added": { records: (list) => [...list, ...records(`nobody.${list[0].name} A 10.6.6.6`)] },
  "a delegation is added": {
    records: (list) => [...list, ...records(`zzz.${list[0].name} NS ns.plain.${list[0].name}`)],
  },
  "the wildcard is lost": { records: (list) => list.filter(({ name }) => !String(name).startsWith("*.wild")) },
  "a denial is lost": { records: dropOne(isDenial) },
  "all denials are lost": { records: (list) => list.filter((record) => !isDenial(record)) },
  "a key is lost": { records: dropOne(is(DNSKEY)) },
  "all keys are lost": { records: (list) => list.filter((record) => !is(DNSKEY)(record)) },
  expired: { flags: ["-s", "now-5184000", "-e", "now-864000"] },
  "not yet valid": { flags: ["-s", "now+864000", "-e", "now+5184000"] },
  "no DS": { ds: () => "" },
  "a DS of another tag": { ds: field(3, "1") },
  "a DS of another digest": { ds: (ds) => ds.replace(/.$/m, (digit) => (digit === "0" ? "1" : "0")) },
  "a DS of an unknown algorithm": { ds: field(4, "200") },
  "a DS of an unknown digest type": { ds: field(5, "200") },
  "a good DS beside a bad one": { ds: (ds) => ds + field(3, "1")(ds) },
  "a bad DS beside an unknown one": { ds: (ds) => field(3, "1")(ds) + field(4, "200")(ds) },
};
export const SPOILER_COUNT = Object.keys(SPOILERS).length;

const DENIALS = [[], [], ["-3", "-", "-H", "0"], ["-3", "AB12", "-H", "5"], ["-3", "-", "-H", "0", "-A"]];
const ALGORITHM_NAMES = [
  "ECDSAP256SHA256",
  "ECDSAP384SHA384",
  "ED25519",
  "ED448",
  "RSASHA256",
  "RSASHA512",
  "NSEC3RSASHA1",
];

/** A top-level domain with a signed child and two unsigned ones. */
export function spoiledCase(folder: string, seed: number) {
  const random = seededRandom(`spoiled ${seed}`);
  const pick = (list) => list[random(list.length)];
  const origin = `c${seed}.`;
  const [fault, spoiler] = Object.entries(SPOILERS)[seed % SPOILER_COUNT];
  const denial = pick(DENIALS);
  const algorithms = [
    ...new Set([pick([...ALGORITHM_NAMES, ...(denial.length ? [] : ["RSASHA1"])]), ...(random(5) ? [] : ["ED25519"])]),
  ];
  const leaf = `${HEAD}ns A ${CHILD_SERVER}\nwww A 10.0.1.1\n`;
  const kid = signedByBind(folder, `kid.${origin}`, leaf, ["ECDSAP256SHA256"]);
  const text = `${SAMPLE_ZONE}kid NS ns.kid\nns.kid A ${CHILD_SERVER}\n${kid.ds()}`;
  const own = signedByBind(folder, origin, text, algorithms, [...denial, ...(spoiler.flags ?? [])]);
  const ds = own.ds(pick(["SHA-1", "SHA-256", "SHA-384"]));
  return {
    origin,
    title: `seed ${seed} (${fault}; ${algorithms}; ${denial.join(" ") || "NSEC"})`,
    isSpoiled: fault !== "nothing",
    zone: zoneFrom(Name.parse(origin), spoiler.records?.(own.records, pick) ?? own.records),
    children: [
      zoneFrom(Name.parse(`kid.${origin}`), kid.records),
      ...["plain", "deep.er", "zzz"].map((label) => masterFile(leaf, `${label}.${origin}`).zone),
    ],
    rootLines: `${origin} NS ns.${origin}\nns.${origin} A ${PARENT_SERVER}\n${spoiler.ds?.(ds) ?? ds}`,
  };
}

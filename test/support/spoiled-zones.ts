// A seeded generator of master files: a sound zone, and a few lines that may each spoil it.

import { seededRandom } from "../../src/runtime/random";

const SOUND = `$TTL 60
@ SOA ns hostmaster 1 600 60 9999 60
@ NS ns
ns A 10.0.0.1
six AAAA ::1
text TXT "only text"
alias CNAME ns
moved DNAME elsewhere.test.
*.wild A 10.0.0.3
*.wildalias CNAME ns
deep.empty A 10.0.0.4
sub NS ns.sub
ns.sub A 10.0.0.2
`;

const words = (text: string) => text.split(" ");
const TARGETS = words(
  "ns six text alias nowhere x.moved moved x.wild x.wildalias empty ns.sub x.sub sub kid ns.kid out.example. a_b a_b.example. -a.example. . 10.0.0.1 10.0.0.1. NS @",
);
const OWNERS = words(
  "@ @ @ kid kid host Host a_b _sip._tcp a- * *.x a.*.b sub x.sub x.moved alias text gc._msdcs a._spf b._dns-sd._udp 7",
);
const DIGEST = "AB".repeat(32);
const KEY = "AwEAAcw5".repeat(11);
const DATA = [
  ...[
    "NS",
    "NS",
    "NS",
    "MX 10",
    "MX 10",
    "MX 20",
    "SRV 0 0 1",
    "SRV 0 0 1",
    "CNAME",
    "DNAME",
    "PTR",
    "AFSDB 1",
    "RT 1",
    "KX 1",
    "HTTPS 0",
    "SVCB 1",
    "MB",
    "MD",
  ].map((type) => `${type} >`),
  ...["RP > >", "MINFO > >", "A 10.0.0.9", "A 10.0.0.9", "30 A 10.0.0.8", "AAAA ::2", "2147483648 TXT late"],
  ...[
    'SPF "v=spf1 -all"',
    'SPF "v=spf1 -all"\n TXT "v=spf1 -all"',
    'SPF "v=spf1"\n TXT "v=spf10"',
    "NSEC a A\n NSEC A A",
  ],
  ...[
    `DS 1 13 2 ${DIGEST}`,
    `DS 1 5 2 ${DIGEST}`,
    `DS 1 13 1 ${DIGEST.slice(24)}`,
    `CDS 1 8 2 ${DIGEST}`,
    "CDS 0 0 0 00",
    `CDNSKEY 257 3 8 ${KEY}`,
  ],
  ...[
    `DNSKEY 257 3 8 ${KEY}`,
    `DNSKEY 257 3 5 ${KEY}`,
    `DNSKEY 257 3 8 AQPS${KEY}`,
    "NSEC3PARAM 1 0 500 -",
    "NSEC3PARAM 7 0 0 -",
    "NSEC3PARAM 1 0 0 -",
  ],
  ...["RRSIG A 13 3 60 20200101000000 20190101000000 1 @ AAAA", "SOA ns h 2 600 60 9999 60", "CH TXT chaos"],
];

export function spoiledZone(seed: number) {
  const random = seededRandom(`zone ${seed}`);
  const pick = (list: string[]) => list[random(list.length)];
  const origin = pick(["z.test.", "z.test.", "z.test.", "10.in-addr.arpa."]);
  const lines = Array.from(
    { length: 1 + random(3) },
    () => `${pick(OWNERS)} ${pick(DATA).replaceAll(">", () => pick(TARGETS))}\n`,
  );
  const slips = [
    (text: string) => `${text}out.example. A 10.0.0.5\n`,
    (text: string) => `${text}kid NSEC3 1 0 0 - 2t7b4g4vsa5smi47k61mv5bv1a22bojr A\n`,
    (text: string) => text.replace("@ NS ns\n", ""),
    (text: string) => text.replace(/@ SOA.*\n/, ""),
    (text: string) => text.replace("ns A 10.0.0.1\n", ""),
    (text: string) => text.replace("ns.sub A 10.0.0.2\n", ""),
    (text: string) => text.replace("SOA ns hostmaster", `SOA ${pick(TARGETS)} ${pick(["a_b", "h.a_b", "a\\032b"])}`),
    (text: string) => `${text}text TXT more\n$ORIGIN new.${origin}\n TXT inherited\n`,
  ];
  const slip = slips[random(5 * slips.length)] ?? ((text: string) => text);
  // An alias for the root would make it a response policy zone, which is a block list.
  return { origin, text: `$ORIGIN ${origin}\n${slip(SOUND + lines.join("").replaceAll("CNAME .\n", "CNAME ns\n"))}` };
}

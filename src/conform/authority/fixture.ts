// The zone that an authority is given. Its shape is fixed, and its names and values follow from the seed.

import { LOCALHOST } from "../../dns/address";
import type { Zone } from "../../dns/zone";
import { emptyRoot } from "../peer";
import type { Session } from "../session";
import type { Fixture } from "../stage";
import { makeZone, questionFor, type Row, soaRow } from "../zone-data";
import type { Manner } from "./course-transfer";

const HOSTS = [
  "one",
  "other",
  "set",
  "mixed",
  "mail1",
  "mail2",
  "pointer",
  "service",
  "relay",
  "empty",
  "capitals",
  "alias",
  "chain",
  "outward",
  "dangling",
  "loop",
  "child",
  "wild",
  "medium",
  "large",
  "absent",
] as const;

export interface AuthorityFixture extends Fixture {
  readonly zone: Zone;
  readonly lines: readonly string[];
  readonly origin: string;
  /** The names that the checks ask for, by the part that each plays. */
  readonly names: Readonly<Record<(typeof HOSTS)[number], string>>;
  /** Known once the program has begun a transfer dialogue. */
  manner?: Manner;
}

export async function prepareAuthority(session: Session): Promise<AuthorityFixture> {
  const { isDns, random } = session;
  const origin = `${session.label()}.example.`;
  const names = Object.fromEntries(
    HOSTS.map((part) => [part, `${session.label(4 + random(4))}.${origin}`]),
  ) as AuthorityFixture["names"];
  const ttl = (): number => 600 + random(3000);
  const addresses = (owner: string, count = 1, seconds = ttl()): Row[] =>
    Array.from({ length: count }, () => [owner, "A", session.address(), seconds]);
  // Name servers are on loopback, since a primary sends NOTIFY to them.
  const servers = (zone: string, net: number): Row[] =>
    [1, 2].flatMap((i): Row[] => [
      [zone, "NS", `ns${i}.${zone}`],
      [`ns${i}.${zone}`, "A", `127.${net}.${1 + random(250)}.${i}`],
    ]);
  const relays = [...[60, 61, 62].map((length) => session.label(length)), "a.pool", "b.pool"].map(
    (host) => `${host}.${origin}`,
  );

  const numbered = `${session.numberedLabel()}.${origin}`;
  const rows: Row[] = [
    soaRow(origin, `ns1.${origin}`, { serial: 2_020_000_000 + random(9_000_000), minimum: 60 + random(400) }),
    ...servers(origin, 53),
    [origin, "MX", `${1 + random(9)} ${names.mail1}`],
    [origin, "MX", `${10 + random(90)} ${names.mail2}`],
    ...[names.one, names.other, names.mail1, names.mail2, names.mixed, `host.${names.empty}`].flatMap((name) =>
      addresses(name),
    ),
    // This TTL needs more than sixteen bits.
    ...addresses(names.set, 3, 70_000 + random(10_000)),
    [names.mixed, "MX", `${1 + random(99)} ${names.mail1}`, ttl()],
    ...addresses(names.capitals.replace(/^\w\w/, (start) => start.toUpperCase())),
    [names.pointer, "PTR", names.one, ttl()],
    [names.alias, "CNAME", names.one, ttl()],
    [names.outward, "CNAME", `www.${session.label()}.example.`, ttl()],
    [names.dangling, "CNAME", names.absent, ttl()],
    ...addresses(numbered),
    ...servers(names.child, 54),
  ];
  const standardRows = (): Row[] => [
    // The course's statement forbids an alias for an alias, so a server may refuse a database that has one.
    [names.chain, "CNAME", names.alias, ttl()],
    [names.loop, "CNAME", `back.${names.loop}`],
    [`back.${names.loop}`, "CNAME", names.loop],
    [names.mixed, "AAAA", `2001:db8::${(0x1000 + random(0xefff)).toString(16)}:${1 + random(99)}`, ttl()],
    [names.mixed, "TXT", `"${session.label()} ${session.label(9)}"`, ttl()],
    [names.other, "TXT", `"${session.label()}" "${session.label(8)}"`, ttl()],
    [
      `_sip._udp.${names.service}`,
      "SRV",
      `${1 + random(9)} ${10 + random(90)} ${5000 + random(99)} ${names.one}`,
      ttl(),
    ],
    ...relays.flatMap((host, i): Row[] => [[names.relay, "MX", `${10 * (i + 1)} ${host}`], ...addresses(host)]),
    ...addresses(`*.${names.wild}`),
    ...addresses(`own.${names.wild}`),
    ...addresses(`host.gap.${names.wild}`),
    ...addresses(names.medium, 36),
    ...addresses(names.large, 60),
  ];
  const { zone, lines } = makeZone(origin, isDns ? [...rows, ...standardRows()] : rows, isDns, 3600 + random(3600));
  const path = session.write(isDns ? "primary.zone" : "primary.db", lines);
  const config = session.config(
    [`${origin} DB ${path}`, `${origin} SS ${LOCALHOST}`, ...(await emptyRoot(session))],
    origin,
  );
  const sample = questionFor(names.one);
  return {
    session,
    zone,
    lines,
    origin,
    names,
    sample,
    second: questionFor(numbered),
    sampleTtl: zone.get(sample.name, sample.type)?.[0]?.ttl,
    values: { origin, zone: path, config },
  };
}

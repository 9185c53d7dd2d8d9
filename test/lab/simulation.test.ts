// Random hierarchies under loss, delay, reordering, restarts, clock jumps and zone edits.
// A test's name is its seed. DNSLAB_SEEDS=500 runs more of them.

import { expect, test } from "vitest";
import { PROTOCOLS, Rcode } from "../../src/dns/message";
import { CNAME, TXT } from "../../src/dns/types";
import { CODECS } from "../../src/formats/messages/codec";
import { responseOf } from "../../src/lab/client";
import { seededRandom } from "../../src/runtime/random";
import { EXPIRE, REFRESH, randomLab, SET_SIZE, TTL, under } from "../support/random-lab";
import { seconds, simulate } from "../support/simulate";

/** The longest that a datagram takes while the network is bad. */
const SLOWEST = 700;

test.each(Array.from({ length: Number(process.env.DNSLAB_SEEDS ?? 25) }, (_, i) => i + 1))("seed %i", async (seed) => {
  const random = seededRandom(`simulation ${seed}`);
  const pick = <T>(list: readonly T[]) => list[random(list.length)];
  const { zones, files, fileOf } = randomLab(random);
  const lab = await simulate(files, {}, String(seed));
  const { clock } = lab.lab;
  const authorities = zones.flatMap(({ servers }) => servers.map(({ name }) => name));
  const setIn = (reply) =>
    reply.answers
      .filter(({ type }) => type === TXT.code)
      .map(({ data }) => TXT.read(data).strings[0].split(" ").map(Number));

  // What the resolver hands out can be no older than what last reached it, plus the TTL.
  const arrived = new Map<string, number>();
  const sentOut = new Map<number, number>();
  lab.lab.history.follow((events) => {
    for (const event of events) {
      if (event.kind !== "message" || !event.response) continue;
      const [first] = setIn(CODECS[event.protocol].decode(event.bytes));
      if (!first || event.server !== "SR") continue;
      const version = `${first[0]} ${first[1]}`;
      if (event.direction === "received") arrived.set(version, event.at);
      else sentOut.set(event.id, event.at - arrived.get(version));
    }
  });

  /** Asks, and checks all that may never happen. It gives the serial that came, if the lookup worked. */
  async function check(server: string, zone = pick(zones), label = pick(["set", "set", "alias", "nobody"])) {
    const protocol = pick(PROTOCOLS);
    const recursive = server === "SR" && (protocol === "dns" || random(2) === 0);
    const asked = await lab.direct.ask({
      words: [`@${server}`, under(label, zone.origin), "TXT"],
      protocol,
      recursive,
    });
    const reply = responseOf(asked);
    const context = `seed ${seed}: ${server} ${asked.question} in ${protocol}`;
    if (!reply || reply.rcode === Rcode.SERVFAIL || (server !== "SR" && !reply.authoritative)) return undefined;
    expect(reply.rcode, context).toBe(label === "nobody" ? Rcode.NXDOMAIN : Rcode.NOERROR);
    if (label === "nobody") return 0;

    const source = label === "alias" ? zones[zone.aliasTo] : zone;
    const set = setIn(reply);
    const serial = set[0]?.[1];
    expect(
      reply.answers.filter(({ type }) => type === CNAME.code),
      context,
    ).toHaveLength(label === "alias" ? 1 : 0);
    expect(set, context).toEqual(Array.from({ length: SET_SIZE }, (_, i) => [source.index, serial, i]));
    expect(serial, context).toBeLessThanOrEqual(source.serial);
    if (server === "SR") {
      await lab.direct.status();
      expect(sentOut.get(asked.id) + seconds(reply.answers.at(-1).ttl - 1), context).toBeLessThanOrEqual(seconds(TTL));
    }
    return serial;
  }

  const loss = random(30);
  lab.sockets.latency = () => (random(100) < loss ? undefined : 1 + random(random(5) === 0 ? SLOWEST : 20));
  const troubles = [
    () => lab.api.stop(pick(authorities)),
    () => lab.api.start(pick(authorities)),
    () => lab.api.start(pick(authorities)),
    () => lab.api.restart(pick([...authorities, "SR"])),
    () => lab.api.advance(seconds(pick([1, TTL - 1, REFRESH, EXPIRE + 1, 86400]))),
    () =>
      lab.api.addFault(
        pick(authorities),
        pick([
          "lame",
          "truncate",
          "no-glue",
          "delay 300ms",
          `break-transfer ${1 + random(15)}`,
          `cut ${pick(authorities)}`,
        ]),
      ),
    () => lab.api.clearFaults(),
    async () => {
      const zone = pick(zones);
      zone.serial++;
      lab.write(fileOf(zone));
      if (lab.lab.server(zone.servers[0].name).member) await lab.api.reload(zone.servers[0].name);
    },
  ];
  const underWay = [];
  for (let step = 0; step < 60; step++) {
    const zone = pick(zones);
    // Settled, so that a failure is reported below and not as a stray rejection.
    underWay.push(Promise.allSettled([check("SR"), check("SR"), check(pick(zone.servers).name, zone, "set")]));
    await lab.time.advance(random(seconds(3)));
    await pick(troubles)();
  }
  const results = (await lab.time.run(Promise.all(underWay))).flat();
  for (const result of results) if (result.status === "rejected") throw result.reason;
  expect(results.filter(({ value }) => value !== undefined).length).toBeGreaterThan(5);

  // Once the faults stop, everything must come right.
  lab.sockets.latency = () => 1;
  await lab.api.clearFaults();
  for (const name of authorities) await lab.api.start(name);
  await lab.time.advance(seconds(REFRESH + TTL + 15));
  for (const zone of zones) {
    for (const server of ["SR", ...zone.servers.map(({ name }) => name)]) {
      expect(await lab.time.run(check(server, zone, "set")), `seed ${seed}: ${server} at ${clock.now()}`).toBe(
        zone.serial,
      );
    }
  }
});

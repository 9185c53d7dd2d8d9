// Seeded hierarchies as untidy as real ones, served by scripted servers: for comparing resolvers.

import { Catalog } from "../../src/authority/catalog";
import { message, question, Rcode, rcodeName } from "../../src/dns/message";
import { Name } from "../../src/dns/name";
import { formatRecord, targetOf } from "../../src/dns/record";
import { A, CNAME, MX, SOA, TXT } from "../../src/dns/types";
import { CODECS } from "../../src/formats/messages/codec";
import { responseTo } from "../../src/formats/messages/response";
import { nodePlatform } from "../../src/node/platform";
import { Resolver } from "../../src/resolver/resolver";
import { MemorySockets } from "../../src/runtime/memory/sockets";
import { ManualTime } from "../../src/runtime/memory/time";
import { seededRandom } from "../../src/runtime/random";
import { directRoutes } from "../../src/runtime/routes";
import { createRuntime } from "../../src/runtime/runtime";
import { masterFile, records } from "./zones";

export const ROOT_ADDRESS = "127.15.0.1";

const zoneOf = (origin: string, lines: string[]) =>
  masterFile(`$TTL 300\n${origin} SOA ns.invalid. admin.invalid. 1 100 10 1000 60\n${lines.join("\n")}\n`, origin).zone;
const without = (list, type) => list.filter((record) => record.type !== type.code);

/** What a working server may do to each of its responses. None changes what a careful resolver should conclude. */
export const QUIRKS = {
  none: (r) => r,
  "no AA": (r) => ({ ...r, authoritative: false }),
  "AA on referrals": (r) => ({ ...r, authoritative: true }),
  "RA and no AA": (r) => ({ ...r, authoritative: false, recursionAvailable: true }),
  "no SOA": (r) => ({ ...r, authorities: without(r.authorities, SOA) }),
  minimal: (r) => (r.answers.length > 0 ? { ...r, authorities: [], additionals: [] } : r),
  twins: (r) => ({ ...r, answers: r.answers.flatMap((record) => [record, { ...record, ttl: 30 }]) }),
  "TTL 0": (r) => retimed(r, 0),
  "huge TTL": (r) => retimed(r, 2 ** 31 + 5),
  "stray records": (r) => ({
    ...r,
    answers: r.answers.length > 0 ? [...r.answers, ...records("stray.invalid. A 10.6.6.6")] : [],
    additionals: [...r.additionals, ...records("root. A 10.6.6.6")],
  }),
  "another type": (r) =>
    r.authorities[0]?.type === SOA.code && r.rcode === Rcode.NOERROR && r.answers.length === 0
      ? { ...r, answers: records(`${r.questions[0].name} HINFO a b`) }
      : r,
  "one alias at a time": (r) =>
    r.answers[0]?.type === CNAME.code
      ? { ...r, rcode: Rcode.NOERROR, answers: r.answers.slice(0, 1), authorities: [], additionals: [] }
      : r,
  "NXDOMAIN after any alias": (r) =>
    r.answers.at(-1)?.type === CNAME.code && r.questions[0].type !== CNAME.code && r.authorities.length === 0
      ? { ...r, rcode: Rcode.NXDOMAIN }
      : r,
  "no EDNS": (r) => (r.edns ? message({ id: r.id, response: true, questions: r.questions, rcode: Rcode.FORMERR }) : r),
};

function retimed(response, ttl: number) {
  const each = (list) => list.map((record) => ({ ...record, ttl }));
  const { answers, authorities, additionals } = response;
  return { ...response, answers: each(answers), authorities: each(authorities), additionals: each(additionals) };
}

const empty = (r, parts) => ({
  ...r,
  authoritative: false,
  rcode: 0,
  answers: [],
  authorities: [],
  additionals: [],
  ...parts,
});

/** How a server may be of no use. */
export const FAULTS = {
  dead: () => undefined,
  refuses: (r) => empty(r, { rcode: Rcode.REFUSED }),
  fails: (r) => empty(r, { rcode: Rcode.SERVFAIL }),
  "refers upwards": (r) => empty(r, { authorities: records(". NS root.") }),
  "refers to itself": (r, zone) => empty(r, { authorities: zone.servers }),
};

export function scripted(zone, behaviour = "none") {
  const server = {
    behaviour,

    respond(bytes: string) {
      const query = CODECS.dns.decode(bytes);

      const plain = responseTo(query, new Catalog([{ origin: zone.origin, zone }]).answer(query.questions[0]), "dns");
      const response = (QUIRKS[server.behaviour] ?? FAULTS[server.behaviour])(plain, zone);
      return response && CODECS.dns.encode(response).bytes;
    },
  };
  return server;
}

/** Two top-level domains of its own, with five zones under them. `rootLines` go into the root that all cases share. */
export function untidyCase(seed: number) {
  const random = seededRandom(`untidy ${seed}`);
  const pick = (list) => list[random(list.length)];
  const chance = (percent: number) => random(100) < percent;
  const [a, b] = [`a${seed}.`, `b${seed}.`];
  const origins = [a, b, `one.${a}`, `two.${a}`, `three.${b}`, `sub.one.${a}`, `x.y.three.${b}`];
  const parentOf = (name: string) => origins.findLast((origin) => name.endsWith(`.${origin}`)) ?? ".";
  const lines = Object.fromEntries([".", ...origins].map((origin) => [origin, []]));
  const hosts = [];
  const notes = [];
  let count = 0;
  const address = () => `127.${16 + ((seed >> 8) & 127)}.${seed & 255}.${++count}`;

  for (const [i, origin] of origins.entries()) {
    const parent = parentOf(origin);
    for (let k = 0, servers = 1 + random(3); k < servers; k++) {
      const name = `ns${i}-${k}.${i < 2 || chance(60) ? origin : pick(origins)}`;
      const behaviour = chance(i < 2 ? 8 : 22)
        ? pick(Object.keys(FAULTS))
        : chance(45)
          ? pick(Object.keys(QUIRKS))
          : "none";
      const host = { origin, address: address(), behaviour };
      const listedBy = k === 0 || chance(60) ? "both" : pick(["parent", "child"]);
      const glue = chance(85) ? "right" : pick(["missing", "stale"]);
      const own = chance(92) ? "right" : pick(["missing", "stale"]);
      if (listedBy !== "child") lines[parent].push(`${origin} NS ${name}`);
      if (listedBy !== "parent") lines[origin].push(`${origin} NS ${name}`);
      const canGlue =
        listedBy !== "child" && parentOf(name) !== parent && (parent === "." || name.endsWith(`.${parent}`));
      if (canGlue && glue !== "missing") lines[parent].push(`${name} A ${glue === "right" ? host.address : address()}`);
      if (own !== "missing") lines[parentOf(name)].push(`${name} A ${own === "right" ? host.address : address()}`);
      hosts.push(host);
      notes.push(
        `${origin} ${name} ${host.address}: ${behaviour}; listed by ${listedBy}; glue ${canGlue ? glue : "-"}; own ${own}`,
      );
    }
    const ttl = pick([0, 1, 300, 300, 999_999]);
    lines[origin].push(
      `www ${ttl} A 10.0.${i}.1`,
      `www ${ttl} A 10.0.${i}.2`,
      `*.wild TXT "${i}"`,
      `deep.ent A 10.0.${i}.3`,
    );
    lines[origin].push(
      `alias CNAME ${pick(["www", "www", "alias", "nobody", "q.wild"])}.${pick(origins)}`,
      `moved DNAME ${pick(origins)}`,
    );
  }

  const zones = Object.fromEntries(origins.map((origin) => [origin, zoneOf(origin, lines[origin])]));
  const servers = new Map(hosts.map((host) => [host.address, scripted(zones[host.origin], host.behaviour)]));
  const questions = () =>
    Array.from({ length: 4 }, () => {
      const label = pick(["www", "alias", "alias", "nobody", `n${random(99)}.wild`, "ent", "www.moved"]);
      return question(Name.parse(`${label}.${pick(origins)}`), pick([A, A, A, TXT, MX, CNAME]).code);
    });
  const victim = pick(hosts).address;
  const rounds = [questions(), questions()];
  notes.push(`after the first round, ${victim} refuses`);

  /** What the zones themselves say, as a resolver that could reach them all would give it. */
  function truth(asked) {
    const catalog = new Catalog(Object.values(zones).map((zone) => ({ origin: zone.origin, zone })));
    const answers = [];
    for (let { name } = asked; answers.length < 40; name = targetOf(answers.at(-1))) {
      const found = catalog.answer({ ...asked, name });
      answers.push(...found.records);
      if (found.status !== "found" || answers.at(-1).type === asked.type)
        return outcomeText(found.status === "no-such-name" ? Rcode.NXDOMAIN : Rcode.NOERROR, answers);
    }
    return "SERVFAIL";
  }
  const breakOne = () => Object.assign(servers.get(victim), { behaviour: "refuses" });
  return { seed, servers, rootLines: lines["."], rounds, breakOne, truth, notes };
}

export const rootFor = (cases) =>
  scripted(zoneOf(".", [". NS root.", `root. A ${ROOT_ADDRESS}`, ...cases.flatMap(({ rootLines }) => rootLines)]));

/** A response's code and answer, without TTLs or order. */
export const outcomeText = (rcode: number, answers) =>
  [
    rcodeName(rcode),
    ...new Set(answers.map((record) => formatRecord({ ...record, ttl: 0 }).toLowerCase()).sort()),
  ].join(" | ");

/** dnslab's resolver among a case's servers, on the in-memory network. */
export async function ourResolver(each) {
  const time = new ManualTime();
  const sockets = new MemorySockets(time);
  let queries = 0;

  for (const [address, server] of [[ROOT_ADDRESS, rootFor([each])], ...each.servers]) {
    const socket = await sockets.bind({ address, port: 53 }, (bytes, from) => {
      queries++;

      const response = server.respond(bytes);
      if (response) socket.send(response, from);
    });
  }
  const runtime = createRuntime(directRoutes({ port: 53, protocol: "dns" }), { ...nodePlatform, time, sockets });
  const roots = [{ domain: Name.root, server: { address: ROOT_ADDRESS } }];
  const resolver = new Resolver(runtime, { timeoutMs: 1000, forwardTimeoutMs: 5000 }, { roots, primes: true });
  return async (asked) => {
    queries = 0;
    resolver.forgetFailures();
    const found = await time.run(resolver.resolve(asked, {}, runtime.events.task()));
    const { rcode, answers } = responseTo(message({ questions: [asked] }), found, "dns");
    return { outcome: outcomeText(rcode, answers), reason: found.reason?.text, queries };
  };
}

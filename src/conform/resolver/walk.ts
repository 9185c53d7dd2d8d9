// The stages in which a resolver learns to find an answer (RFC 1034 §5.3.3).

import { Rcode } from "../../dns/message";
import { span } from "../../formats/messages/diagnosis/diagnosis";
import { expectAuthority, expectCode } from "../compare";
import { emptyReply, type PendingQuery } from "../peer";
import { advise, check, fail, type Stage } from "../stage";
import { questionFor } from "../zone-data";
import type { ResolverFixture, ServerName } from "./fixture";

const ALGORITHM = "RFC 1034 §5.3.3";

export function walkStages(isDns: boolean): Stage<ResolverFixture>[] {
  return [
    {
      name: "walk-from-the-root",
      build:
        "Ask the root server in {roots}. While the reply is a referral, ask one of the servers that it names, at the address in its glue. Pass the answer on.",
      checks: [
        check("a name is found through the root and its top-level domain", ALGORITHM, firstWalk),
        check("so is one further down, of another type", ALGORITHM, (fixture) => {
          const origin = fixture.delegate(fixture.domain(), ["NS-B"]);
          fixture.add(
            origin,
            [origin, "MX", `10 ${fixture.host(origin).name}`],
            [origin, "MX", `20 ${fixture.host(origin).name}`],
          );
          return fixture.resolves(
            questionFor(origin, "MX"),
            "a fixed number of referrals is followed, or the question's type is lost on the way",
          );
        }),
        !isDns &&
          check("a question with R is answered too", "", async (fixture) => {
            const question = fixture.host(fixture.domain());
            const why = "a server may meet R with a referral, and the resolver must then carry on by itself";
            const { reply } = await fixture.lookups.expect(question, fixture.records(question), why, {
              recursionDesired: true,
            });
            if (!reply.message.recursionDesired)
              reply.reject(reply.flags, "the flag R is clear", "R as the question had it");
          }),
      ],
    },
    {
      name: "referrals-without-glue",
      build:
        "Where a referral gives no address for its servers, look one of their names up first, from the root, and then carry on.",
      checks: [
        check("a server's name is looked up first", ALGORITHM, (fixture) => withoutGlue(fixture, 1)),
        check("even where that lookup needs another", ALGORITHM, (fixture) => withoutGlue(fixture, 2)),
      ],
    },
    {
      name: "aliases",
      build: "Where an answer ends in a CNAME, start again with its target, and give the client the whole chain.",
      checks: [
        check("an alias within a zone", ALGORITHM, (fixture) => chain(fixture, [])),
        check("an alias into another zone", ALGORITHM, (fixture) => chain(fixture, ["NS-B"])),
        check("a chain through three zones", ALGORITHM, (fixture) => chain(fixture, ["NS-B", "NS-A"])),
      ],
    },
    {
      name: "dead-and-lame-servers",
      build: `Wait only a second or so for a server, and try the zone's next one after silence, a refusal or a failure. When none is left, give ${isDns ? "SERVFAIL" : "code 4"}.`,
      checks: [
        check("a silent server is passed over", "RFC 1035 §7.2", (fixture) =>
          oneOfTwo(
            fixture,
            ["NS-C", "NS-D"],
            () => {},
            "the resolver waits for ever, or gives up, when a server is silent",
          ),
        ),
        check("so is one that refuses", ALGORITHM, (fixture) =>
          oneOfTwo(
            fixture,
            ["NS-E", "NS-F"],
            ({ send, reply }) => send(emptyReply(reply, Rcode.REFUSED)),
            "a lame server's refusal is taken for the answer",
          ),
        ),
        check("so is one that fails", ALGORITHM, (fixture) =>
          oneOfTwo(
            fixture,
            ["NS-G", "NS-H"],
            ({ send, reply }) => send(emptyReply(reply, Rcode.SERVFAIL)),
            "one server's failure is taken for the answer",
          ),
        ),
        check("with no server left, the lookup fails", "RFC 2308 §7", async (fixture) => {
          const question = fixture.host(fixture.domain(["NS-E"]));
          fixture.peer("NS-E").behave = ({ send, reply }) => send(emptyReply(reply, Rcode.REFUSED));
          const { reply } = await fixture.lookups.ask(question);
          expectCode(
            reply,
            Rcode.SERVFAIL,
            "the zone's only server refuses, so nothing is known of the name",
            "the last server's code is passed on, or a failure is reported as a fact",
          );
        }),
      ],
    },
  ];
}

async function firstWalk(fixture: ResolverFixture): Promise<void> {
  const { session, lookups, values } = fixture;
  const question = fixture.host(fixture.domain());
  const mark = lookups.queryLog.count;
  const reached = (server: ServerName): boolean =>
    lookups.queryLog.since(mark).some((received) => received.server === server);
  const where = (server: ServerName): string => `${fixture.addressOf(server)}, port ${values["peer-port"]}`;
  const whyNot = (): string | undefined => {
    if (!reached("ROOT")) return `no query reached the root server, at ${where("ROOT")}`;
    if (!reached("TLD")) return `the root's referral was not followed to its glue, ${where("TLD")}`;
    return reached("NS-A") ? undefined : `the second referral was not followed to its glue, ${where("NS-A")}`;
  };
  const { reply, received } = await lookups.expect(question, fixture.records(question), whyNot);
  expectAuthority(reply, false, "a resolver is no authority for what it passes on");
  if (session.isDns && !reply.message.recursionAvailable)
    reply.reject(span(3, 1), "RA is clear", "RA set, since this server offers recursion", undefined, "RFC 1035 §4.1.1");
  const missed = whyNot();
  if (missed) fail(`the answer is right, but ${missed}`);
  if (received.some(({ query }) => query?.recursionDesired))
    advise("the queries to authorities ask for recursion; a resolver that walks by itself clears that flag");
}

function withoutGlue(fixture: ResolverFixture, depth: number): Promise<unknown> {
  let origin = fixture.domain();
  for (let i = 0; i < depth; i++) {
    const server = i % 2 ? "NS-A" : "NS-B";
    const host = `${fixture.session.label()}.${origin}`;
    fixture.add(origin, [host, "A", fixture.addressOf(server)]);
    origin = fixture.delegate(fixture.delegate(".", ["TLD"]), [server], { hosts: [host] });
  }
  return fixture.resolves(fixture.host(origin), "the referral has no glue, and its server's name was not looked up");
}

/** An alias in a zone of NS-A's, which leads through a new zone on each of these servers to an address. */
function chain(fixture: ResolverFixture, servers: readonly ServerName[]): Promise<unknown> {
  const origins = [fixture.domain(), ...servers.map((server) => fixture.domain([server]))];
  const target = fixture.host(origins.at(-1) ?? "");
  const aliases = origins
    .slice(0, Math.max(1, servers.length))
    .map((origin) => ({ origin, name: `${fixture.session.label()}.${origin}` }));
  for (const [i, { origin, name }] of aliases.entries())
    fixture.add(origin, [name, "CNAME", aliases[i + 1]?.name ?? String(target.name)]);
  const wanted = fixture.records(...aliases.map(({ name }) => questionFor(name, "CNAME")), target);
  return fixture.lookups.expect(
    questionFor(aliases[0]?.name ?? ""),
    wanted,
    "an alias is not followed, or is left out of the answer",
  );
}

/** A resolver may try a zone's servers in any order, so the one that misbehaves is whichever it tries first. */
function oneOfTwo(
  fixture: ResolverFixture,
  pair: readonly ServerName[],
  misbehave: (pending: PendingQuery) => void,
  whyNot: string,
): Promise<unknown> {
  let first: ServerName | undefined;
  for (const server of pair) {
    fixture.peer(server).behave = (pending) => {
      first ??= server;
      if (first === server) misbehave(pending);
      else pending.send(pending.reply);
    };
  }
  return fixture.resolves(fixture.host(fixture.domain(pair)), `${whyNot}; the zone's other server has the answer`);
}

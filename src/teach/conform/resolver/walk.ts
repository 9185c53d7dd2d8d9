// The stages in which a resolver learns to find an answer (RFC 1034 §5.3.3).

import { type Message, Rcode } from "../../../dns/message";
import { span } from "../../../formats/messages/diagnosis/diagnosis";
import { expectAuthority, expectCode } from "../compare";
import type { Turn } from "../peer";
import { advise, check, fail, type Stage } from "../stage";
import { asking } from "../zone-data";
import type { Hierarchy, ServerName } from "./hierarchy";

const ALGORITHM = "RFC 1034 §5.3.3";

export const bare = (reply: Message, rcode: number): Message => ({
  ...reply,
  rcode,
  authoritative: false,
  recursionDesired: false,
  answers: [],
  authorities: [],
  additionals: [],
});

export function walkStages(isDns: boolean): Stage<Hierarchy>[] {
  return [
    {
      name: "walk-from-the-root",
      build:
        "Ask the root server in {roots}. While the reply is a referral, ask one of the servers that it names, at the address in its glue. Pass the answer on.",
      checks: [
        check("a name is found through the root and its top-level domain", ALGORITHM, firstWalk),
        check("so is one further down, of another type", ALGORITHM, (scene) => {
          const origin = scene.delegate(scene.domain(), ["NS-B"]);
          scene.add(
            origin,
            [origin, "MX", `10 ${scene.host(origin).name}`],
            [origin, "MX", `20 ${scene.host(origin).name}`],
          );
          return scene.resolves(
            asking(origin, "MX"),
            "a fixed number of referrals is followed, or the question's type is lost on the way",
          );
        }),
        !isDns &&
          check("a question with R is answered too", "", async (scene) => {
            const question = scene.host(scene.domain());
            const why = "a server may meet R with a referral, and the resolver must then carry on by itself";
            const { reply } = await scene.lookups.expect(question, scene.records(question), why, {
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
        check("a server's name is looked up first", ALGORITHM, (scene) => withoutGlue(scene, 1)),
        check("even where that lookup needs another", ALGORITHM, (scene) => withoutGlue(scene, 2)),
      ],
    },
    {
      name: "aliases",
      build: "Where an answer ends in a CNAME, start again with its target, and give the client the whole chain.",
      checks: [
        check("an alias within a zone", ALGORITHM, (scene) => chain(scene, [])),
        check("an alias into another zone", ALGORITHM, (scene) => chain(scene, ["NS-B"])),
        check("a chain through three zones", ALGORITHM, (scene) => chain(scene, ["NS-B", "NS-A"])),
      ],
    },
    {
      name: "dead-and-lame-servers",
      build: `Wait only a second or so for a server, and try the zone's next one after silence, a refusal or a failure. When none is left, give ${isDns ? "SERVFAIL" : "code 4"}.`,
      checks: [
        check("a silent server is passed over", "RFC 1035 §7.2", (scene) =>
          oneOfTwo(
            scene,
            ["NS-C", "NS-D"],
            () => {},
            "the resolver waits for ever, or gives up, when a server is silent",
          ),
        ),
        check("so is one that refuses", ALGORITHM, (scene) =>
          oneOfTwo(
            scene,
            ["NS-E", "NS-F"],
            ({ send, reply }) => send(bare(reply, Rcode.REFUSED)),
            "a lame server's refusal is taken for the answer",
          ),
        ),
        check("so is one that fails", ALGORITHM, (scene) =>
          oneOfTwo(
            scene,
            ["NS-G", "NS-H"],
            ({ send, reply }) => send(bare(reply, Rcode.SERVFAIL)),
            "one server's failure is taken for the answer",
          ),
        ),
        check("with no server left, the lookup fails", "RFC 2308 §7", async (scene) => {
          const question = scene.host(scene.domain(["NS-E"]));
          scene.peer("NS-E").behave = ({ send, reply }) => send(bare(reply, Rcode.REFUSED));
          const { reply } = await scene.lookups.ask(question);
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

async function firstWalk(scene: Hierarchy): Promise<void> {
  const { session, lookups, values } = scene;
  const question = scene.host(scene.domain());
  const mark = lookups.hearing.count;
  const reached = (server: ServerName): boolean => lookups.hearing.since(mark).some((heard) => heard.server === server);
  const where = (server: ServerName): string => `${scene.addressOf(server)}, port ${values["peer-port"]}`;
  const whyNot = (): string | undefined => {
    if (!reached("ROOT")) return `no query reached the root server, at ${where("ROOT")}`;
    if (!reached("TLD")) return `the root's referral was not followed to its glue, ${where("TLD")}`;
    return reached("NS-A") ? undefined : `the second referral was not followed to its glue, ${where("NS-A")}`;
  };
  const { reply, heard } = await lookups.expect(question, scene.records(question), whyNot);
  expectAuthority(reply, false, "a resolver is no authority for what it passes on");
  if (session.isDns && !reply.message.recursionAvailable)
    reply.reject(span(3, 1), "RA is clear", "RA set, since this server offers recursion", undefined, "RFC 1035 §4.1.1");
  const missed = whyNot();
  if (missed) fail(`the answer is right, but ${missed}`);
  if (heard.some(({ query }) => query?.recursionDesired))
    advise("the queries to authorities ask for recursion; a resolver that walks by itself clears that flag");
}

function withoutGlue(scene: Hierarchy, depth: number): Promise<unknown> {
  let origin = scene.domain();
  for (let i = 0; i < depth; i++) {
    const server = i % 2 ? "NS-A" : "NS-B";
    const host = `${scene.session.label()}.${origin}`;
    scene.add(origin, [host, "A", scene.addressOf(server)]);
    origin = scene.delegate(scene.delegate(".", ["TLD"]), [server], { hosts: [host] });
  }
  return scene.resolves(scene.host(origin), "the referral has no glue, and its server's name was not looked up");
}

/** An alias in a zone of NS-A's, which leads through a new zone on each of these servers to an address. */
function chain(scene: Hierarchy, servers: readonly ServerName[]): Promise<unknown> {
  const origins = [scene.domain(), ...servers.map((server) => scene.domain([server]))];
  const target = scene.host(origins.at(-1) ?? "");
  const aliases = origins
    .slice(0, Math.max(1, servers.length))
    .map((origin) => ({ origin, name: `${scene.session.label()}.${origin}` }));
  for (const [i, { origin, name }] of aliases.entries())
    scene.add(origin, [name, "CNAME", aliases[i + 1]?.name ?? String(target.name)]);
  const wanted = scene.records(...aliases.map(({ name }) => asking(name, "CNAME")), target);
  return scene.lookups.expect(
    asking(aliases[0]?.name ?? ""),
    wanted,
    "an alias is not followed, or is left out of the answer",
  );
}

/** A resolver may try a zone's servers in any order, so the one that misbehaves is whichever it tries first. */
function oneOfTwo(
  scene: Hierarchy,
  pair: readonly ServerName[],
  misbehave: (turn: Turn) => void,
  whyNot: string,
): Promise<unknown> {
  let first: ServerName | undefined;
  for (const server of pair) {
    scene.peer(server).behave = (turn) => {
      first ??= server;
      if (first === server) misbehave(turn);
      else turn.send(turn.reply);
    };
  }
  return scene.resolves(scene.host(scene.domain(pair)), `${whyNot}; the zone's other server has the answer`);
}
